# As studies of format 1 have it, which resume in it. It must never change.
annealing: {choice: [linear, exp]}

acceptance:  # The first two rules need T to end at 1, and the others need it to approach 0.
  - {when: {annealing: linear}, choice: [ratio, power]}
  - {choice: [metropolis, sigmoid, harmonic, aged]}

alpha: {range: [0.5, 4], scale: log}

T:
  - {when: {acceptance: power}, range: [1.02, 2], scale: log}
  - {when: {acceptance: ratio}, range: [1.2, 4], scale: log}
  - {when: {annealing: linear}, range: [1.2, 20], scale: log}
  - {when: {acceptance: harmonic}, range: [0.003, 1], scale: log, times: 0.3^alpha}
  - {when: {acceptance: aged}, range: [1, 1.02]}
  - {range: [0.1, 10], scale: log, times: 3^alpha}

T_min: {when: {annealing: [exp, custom], acceptance: [ratio, power]}, choice: [1]}

delta:
  - {when: {annealing: linear}, range: [0.0005, 0.006], scale: log}
  - {when: {acceptance: aged}, range: [0.9999, 0.999998], scale: log_of_1_minus}
  - {range: [0.99, 0.999], scale: log_of_1_minus}

restart: {range: [100, 900], scale: log, never: 0.75}

policy: {choice: [hybrid, random, local]}
neighbor_sample: {when: {policy: [hybrid, local]}, range: [1, 8], scale: log}
random_sample: {when: {policy: [hybrid, random]}, range: [3, 20], scale: log}

rank:
  - {when: {acceptance: [ratio, power]}, choice: [score, utility]}
  - {choice: [score, utility, probability]}

reject_ties: {choice: [false, true]}
skip_same_color: {when: {reject_ties: false}, choice: [false, true]}
discount_shared_edge: {when: {policy: [hybrid, local]}, choice: [false, true]}
