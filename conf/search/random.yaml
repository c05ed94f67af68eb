# Optuna's RandomSampler: the yardstick for the others.
defaults:
  - tpe
  - _self_

sampler: random
