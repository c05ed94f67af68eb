# jabeja report sweep=assignment_alpha graph=3elt
repeats: 5
grid:
  annealing: linear
  alpha: [1, 2, 3]
report:
  part_of: assignment
  order: 40
  title: The exponent alpha
  text: >
    A node's utility is the number of its neighbours that share its colour, raised to the power
    `alpha`. A high one favours swaps that leave one of the partners deep inside its part.
  columns: [mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves]
