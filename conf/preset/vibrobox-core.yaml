# Trial 186 of 214 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 21653.7 ± 192.9, against 31476.5 ± 397.1 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: vibrobox
annealing: exp
alpha: 0.3
restart: 0
T: 0.8554202
delta: 0.9949321
T_min: 0.005343414
