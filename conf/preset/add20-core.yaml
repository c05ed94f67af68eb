# Trial 13 of 215 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 1260.0 ± 30.6, against 2062.0 ± 83.2 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: add20
annealing: exp
alpha: 0.394
restart: 0
T: 0.3616526
delta: 0.9940361
T_min: 0.000918413
