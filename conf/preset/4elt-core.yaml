# Trial 154 of 216 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 1568.8 ± 85.9, against 6284.3 ± 156.2 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: 4elt
annealing: exp
alpha: 12.0
restart: 0
T: 4020264.0
delta: 0.9916742
T_min: 948.1754
