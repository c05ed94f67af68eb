# Our own sampler, which picks by a Gaussian process of every run so far.
defaults:
  - tpe
  - _self_

sampler: guided
