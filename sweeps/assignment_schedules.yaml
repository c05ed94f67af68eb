# jabeja report sweep=assignment_schedules graph=3elt
repeats: 5
# In jabeja report assignment, acceptance=FILE.py:RULE goes to the custom row alone.
cases:
  - {annealing: [linear, exp]}
  - {annealing: custom}
report:
  part_of: assignment
  order: 50
  title: Linear, exponential and custom annealing
  text: >
    Linear annealing has the `ratio` rule. Exponential annealing accepts a worse swap with the
    Metropolis probability. It also restarts at the rounds that the triangles mark, which linear
    annealing does not. The custom row is like the exponential one, but has the rule or schedule
    that you gave. If you gave none, it has the sigmoid rule.
  columns: [annealing, acceptance, T, delta, mean cut, 95% interval, swaps, migrations, rounds to converge]
  show: [winners, table, curves, rules]
