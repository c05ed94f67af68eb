# Trial 44 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 21696.7 ± 298.9, against 31476.5 ± 397.1 at the defaults.
graph: vibrobox
annealing: exp
alpha: 0.339
restart: 0
T: 1.53872
delta: 0.9936078
T_min: 0.002540611
