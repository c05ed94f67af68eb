# python sweep.py -m sweep=restarts graph=3elt
repeats: 10
grid:
  annealing: [linear, exp]
cases:
  - {restart: 0}
  - {restart: 400, restart_mode: [period, after_floor, stall]}
  - {restart: 100, restart_mode: stall}
report:
  part_of: main
  order: 70
  title: Restarts
  text: >
    A restart resets `T`: at a fixed `period`, after some rounds at the floor (`after_floor`), or
    after some with no new lowest cut (`stall`). The last cut counts, and linear annealing cools
    slowly, so a restart can make it stop while still hot.
  within: [annealing]
  paired: true
  names:
    no restart: {restart: 0}
    period (400): {restart_mode: period}
    after_floor (400): {restart_mode: after_floor}
    stall (400): {restart: 400}
    stall (100): {restart_mode: stall}
  show: [means, curves: {annealing: linear}, curves: {annealing: exp}]
