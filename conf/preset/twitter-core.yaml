# Trial 98 of 219 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 40843.1 ± 21.9, against 41587.4 ± 148.0 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: twitter
annealing: exp
alpha: 0.99
restart: 0
T: 4.047053
delta: 0.9953047
T_min: 0.03674724
