# Trial 91 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 1202.0 ± 4.6, against 2058.8 ± 30.6 at the defaults.
graph: add20
annealing: linear
acceptance: power
alpha: 0.555
policy: random
random_sample: 20
rank: utility
reject_ties: false
skip_same_color: true
restart: 0
T: 1.439555
delta: 0.0005788646
T_min: 1.0
