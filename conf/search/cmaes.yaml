# Optuna's CmaEsSampler, one generation a batch. It suits numbers, and draws choices at random.
defaults:
  - tpe
  - _self_

sampler: cmaes
