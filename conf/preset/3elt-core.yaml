# Trial 217 of 218 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 509.2 ± 26.6, against 1803.7 ± 69.3 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: 3elt
annealing: exp
alpha: 12.0
restart: 0
T: 6413755.0
delta: 0.9909456
T_min: 725.881
