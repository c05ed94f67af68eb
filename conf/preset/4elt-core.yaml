# Trial 99 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 1663.8 ± 58.4, against 6284.3 ± 156.2 at the defaults.
graph: 4elt
annealing: exp
alpha: 8.94
restart: 0
T: 76144.68
delta: 0.9944055
T_min: 280.2751
