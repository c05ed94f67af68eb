# Every setting that shapes a run. Of a key's cases, the first whose `when` holds applies, and a
# key with no such case keeps its default.
annealing: {choice: [linear, exp]}
acceptance: {choice: [ratio, power, metropolis, sigmoid, harmonic, aged]}

# These are as in core.yaml.
alpha: {range: [0.3, 12], scale: log}
relative_T:
  - {when: {acceptance: deterministic}, range: [0.1, 5], scale: log}
  - {range: [0.1, 2], scale: log}
cooling_share: {when: {acceptance: deterministic}, range: [0.2, 0.98]}
relative_T_end: {when: {acceptance: probabilistic}, range: [0.0002, 0.15], scale: log}
coolings: {range: [1, 3], scale: log}

policy: {choice: [hybrid, random, local]}
neighbor_sample: {when: {policy: [hybrid, local]}, range: [1, 8], scale: log}
random_sample: {when: {policy: [hybrid, random]}, range: [3, 20], scale: log}

rank:
  - {when: {acceptance: deterministic}, choice: [score, utility]}
  - {choice: [score, utility, probability]}

reject_ties: {choice: [false, true]}
# A partner of the same colour is a tie, and only a neighbour shares an edge.
skip_same_color: {when: {reject_ties: false}, choice: [false, true]}
discount_shared_edge: {when: {policy: [hybrid, local]}, choice: [false, true]}

# Tried first: four families that do well on the benchmark graphs, and the paper's own.
starts:
  - {annealing: exp, acceptance: sigmoid, alpha: 2, relative_T: 0.75, relative_T_end: 0.06,
     coolings: 1, policy: random, random_sample: 15, rank: probability, reject_ties: false,
     skip_same_color: true}
  - {annealing: exp, acceptance: metropolis, alpha: 7, relative_T: 0.6, relative_T_end: 0.01,
     coolings: 1, policy: hybrid, neighbor_sample: 3, random_sample: 6, rank: score,
     reject_ties: true, discount_shared_edge: false}
  - {annealing: exp, acceptance: metropolis, alpha: 0.4, relative_T: 0.5, relative_T_end: 0.001,
     coolings: 1, policy: hybrid, neighbor_sample: 3, random_sample: 6, rank: score,
     reject_ties: true, discount_shared_edge: false}
  - {annealing: linear, acceptance: power, alpha: 1, relative_T: 0.8, cooling_share: 0.5,
     coolings: 1, policy: hybrid, neighbor_sample: 1, random_sample: 9, rank: score,
     reject_ties: true, discount_shared_edge: false}
  - {annealing: linear, acceptance: ratio, alpha: 2, relative_T: 1, cooling_share: 0.9,
     coolings: 1, policy: hybrid, neighbor_sample: 3, random_sample: 6, rank: utility,
     reject_ties: false, skip_same_color: true, discount_shared_edge: false}
