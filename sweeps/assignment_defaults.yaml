# jabeja report sweep=assignment_defaults graph=3elt
repeats: 5
grid:
  annealing: linear
report:
  part_of: assignment
  order: 10
  title: The defaults
  text: >
    A node swaps colours with a partner when the pair's utility after the swap, times the
    temperature `T`, exceeds its utility before. `T` falls by `delta` each round, until
    only gains are accepted. Two neighbours may then still swap back and forth, because their
    utility counts the edge between them, which stays cut. So the swaps can rise while the cut is flat.
  columns: [T, delta, alpha, mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves]
