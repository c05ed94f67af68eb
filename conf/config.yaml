# `python sweep.py --help` explains every key, and `--cfg job` prints the composed result.
# `declared` (every key at its default) and the options of graph, policy, acceptance and annealing
# have no files: they are generated from the declarations in the package.
defaults:
  - declared
  - graph: mesh
  - policy: hybrid
  - acceptance: ratio
  - annealing: linear
  - backend: threads
  - search: null
  - _self_
  # The command has its own help, messages and outputs, and starts sooner without Hydra's.
  - override hydra/help: null
  - override hydra/hydra_help: null
  - override hydra/hydra_logging: null
  - override hydra/job_logging: null
  - override hydra/output: null
  - override hydra/env: null
