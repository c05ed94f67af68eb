# Trial 156 of 207 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 763.5 ± 42.7, against 2051.2 ± 74.9 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: data
annealing: exp
alpha: 4.39
restart: 0
T: 4696.952
delta: 0.9942028
T_min: 14.10301
