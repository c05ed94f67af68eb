# jabeja report sweep=assignment_delta graph=3elt
repeats: 5
cases:
  - {annealing: linear, delta: [0.003, 0.01, 0.1]}
  - {annealing: exp, delta: [0.8, 0.9, 0.99]}
report:
  part_of: assignment
  order: 30
  title: The cooling rate delta
  text: >
    Linear annealing takes `delta` off `T` after each round, so a larger `delta` cools faster.
    Exponential annealing multiplies `T` by it, so a larger one cools more slowly. It also restarts
    at the rounds that the triangles mark. If the cut improves after a restart, the run counts as
    converging later.
  within: [annealing]
  apart: [annealing]
  columns: [mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves]
