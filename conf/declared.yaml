# The keys of a Ja-Be-Ja run, so that plain Hydra accepts them as overrides. This file holds no
# values: null stands for the default that `jabeja sweep --help` shows. Set values in config.yaml.
algorithm: null
k: null
sizes: null
seed: null
repeats: null
rounds: null
init: null
alpha: null
restart_mode: null
skip_same_color: null
discount_shared_edge: null

# These come from the chosen policy, annealing and acceptance files, unless they are overridden.
neighbor_sample: ${oc.select:policy.neighbor_sample,null}
random_sample: ${oc.select:policy.random_sample,null}
T: ${oc.select:annealing.T,null}
delta: ${oc.select:annealing.delta,null}
T_min: ${oc.select:annealing.T_min,null}
restart: ${oc.select:annealing.restart,null}
rank: ${oc.select:acceptance.rank,null}
reject_ties: ${oc.select:acceptance.reject_ties,null}
