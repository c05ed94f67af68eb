# python sweep.py -m sweep=vary_temperature graph=3elt
repeats: 10
grid:
  annealing: linear
  T: [1, 2, 3]
report:
  part_of: main
  order: 30
  title: The starting temperature T
  text: >
    Under linear annealing a higher `T` accepts worse swaps, and for longer. A run that starts at
    the floor `T_min` is plain local search.
  show: [means, effects, curves]
