# Trial 343 of 382 in a guided search, with search.seed=0.
# Mean edge cut and 95% interval: 288.6 ± 17.9, against 2512.6 ± 54.5 at the defaults.
# These are on seeds 12000 to 12019, which no trial was chosen by. The verdict holds only for this
# graph: search.test= judges on others.
graph: 3elt
annealing: linear
acceptance: sigmoid
alpha: 5.07
policy: random
random_sample: 20
rank: probability
reject_ties: true
restart: 0
T: 737.3055
delta: 0.7270637
T_min: 10.96891
