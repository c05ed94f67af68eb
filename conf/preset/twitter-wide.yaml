# Trial 176 of 192 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 40810.2 ± 17.4, against 41234.8 ± 83.7 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: twitter
annealing: linear
acceptance: aged
alpha: 0.967
policy: random
random_sample: 20
rank: score
reject_ties: false
skip_same_color: true
restart: 0
T: 1.008267
delta: 1.318795e-05
T_min: 0.9950922
