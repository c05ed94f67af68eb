# jabeja report sweep=assignment_temperature graph=3elt
repeats: 5
grid:
  annealing: linear
  T: [1, 2, 3]
report:
  part_of: assignment
  order: 20
  title: The starting temperature T
  text: >
    Under linear annealing a higher `T` accepts worse swaps, and for longer. A run that starts at
    the floor `T_min` does not anneal at all: it is plain local search.
  columns: [mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves]
