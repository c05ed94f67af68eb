# Trial 199 of 213 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 1197.5 ± 4.1, against 2058.8 ± 30.6 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: add20
annealing: linear
acceptance: ratio
alpha: 0.508
policy: hybrid
neighbor_sample: 6
random_sample: 16
rank: score
reject_ties: false
skip_same_color: true
discount_shared_edge: true
restart: 0
T: 1.991822
delta: 0.001381788
T_min: 1.0
