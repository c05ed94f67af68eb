# Trial 1 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 541.5 ± 28.0, against 1803.7 ± 69.3 at the defaults.
graph: 3elt
annealing: exp
alpha: 7.0
restart: 0
T: 4326.481
delta: 0.9959099
T_min: 72.10801
