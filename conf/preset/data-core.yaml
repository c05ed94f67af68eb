# Trial 42 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 776.8 ± 56.9, against 2051.2 ± 74.9 at the defaults.
graph: data
annealing: exp
alpha: 1.967
restart: 0
T: 37.85277
delta: 0.9970401
T_min: 1.958969
