# Trial 165 of 200 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 308.2 ± 19.7, against 2512.6 ± 54.5 at the defaults.
graph: 3elt
annealing: exp
acceptance: metropolis
alpha: 8.12
policy: random
random_sample: 14
rank: probability
reject_ties: false
skip_same_color: true
restart: 0
T: 44948.42
delta: 0.9967049
T_min: 1662.397
