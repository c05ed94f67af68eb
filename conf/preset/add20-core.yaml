# Trial 99 of 100 in a tpe search, with search.seed=0.
# Mean cut and 95% interval on the held-out seeds 12000 to 12019:
# 1239.3 ± 5.3, against 2062.0 ± 83.2 at the defaults.
graph: add20
annealing: exp
alpha: 0.386
restart: 0
T: 0.8421241
delta: 0.9930703
T_min: 0.0008097912
