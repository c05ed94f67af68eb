# A run takes one file from each folder named below, and `annealing=exp` chooses another file.
# Edit a file to change that option, or copy it to make a new one. Any other setting can be given
# at the end of this file, as in `rounds: 500`.
# `jabeja sweep --help` explains every key, and `jabeja sweep --cfg job` prints the composed config.
defaults:
  - declared
  - graph: mesh
  - policy: hybrid
  - acceptance: ratio  # The annealing file, which must come later, replaces this with its own rule.
  - annealing: linear
  - backend: threads
  - search: null
  - _self_
