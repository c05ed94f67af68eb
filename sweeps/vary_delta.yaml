# python sweep.py -m sweep=vary_delta graph=3elt
repeats: 10
grid:
  annealing: exp
  delta: [0.7, 0.8, 0.9, 0.99]
report:
  part_of: main
  order: 40
  title: The cooling rate delta
  text: >
    Exponential annealing multiplies `T` by `delta` after each round, so a larger `delta` cools
    more slowly. It accepts a worse swap with the Metropolis probability. It also restarts,
    which the slowest cooling does before it has reached its floor.
  show: [means, effects]
  claims:
    - {text: delta matters (exponential), among: {annealing: exp}}
