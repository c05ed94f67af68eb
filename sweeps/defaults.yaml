# python sweep.py -m sweep=defaults graph=3elt
repeats: 10
grid:
  annealing: linear
report:
  part_of: main
  order: 10
  title: The defaults
  text: >
    A node swaps colours with a partner when the pair's utility after the swap, times the
    temperature `T`, exceeds its utility before. `T` falls by `delta` each round until only
    improving swaps are left.
  show: [table, curves, mesh]
