# jabeja report sweep=assignment_restarts graph=3elt
repeats: 5
grid:
  annealing: [linear, exp]
  restart: [0, 400]
report:
  part_of: assignment
  order: 60
  title: Restarts
  text: >
    Every `restart` rounds, `T` is put back to its starting value, in the hope of leaving a local
    optimum. A `restart` of zero never does so.
    The table gives the cut after the last round, and a late restart can leave linear
    annealing too little time to cool.
  within: [annealing]
  paired: true
  columns: [mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves]
