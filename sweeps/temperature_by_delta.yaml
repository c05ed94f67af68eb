# python sweep.py -m sweep=temperature_by_delta graph=3elt
repeats: 10
grid:
  annealing: exp
  T: [1, 10, 100]
  delta: [0.7, 0.9, 0.99]
report:
  part_of: main
  order: 45
  title: T and delta together
  text: >
    The cooling rate matters only while `T` is of the size of a typical loss of utility, so this
    grid has hotter starts. A hot run that cools slowly may still be hot when it ends.
  show: [findings, heat_map]
