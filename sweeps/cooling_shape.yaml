# python sweep.py -m sweep=cooling_shape graph=3elt
repeats: 10
grid:
  restart: 0
cases:
  # The two schedules of a pair take equally many rounds from T to T_min: 330, 330 and 110.
  - {annealing: linear, acceptance: metropolis, T: 2, T_min: 1, delta: 0.003}
  - {annealing: exp, acceptance: metropolis, T: 2, T_min: 1, delta: 0.99792}
  - {annealing: linear, acceptance: metropolis, T: 1, T_min: 1.0e-5, delta: [0.003, 0.009]}
  - {annealing: exp, acceptance: metropolis, T: 1, T_min: 1.0e-5, delta: [0.966, 0.9]}
  - {annealing: exp, acceptance: metropolis, T: 2, T_min: 1.0e-5, delta: 0.964}
  - {annealing: linear, acceptance: ratio, reject_ties: [false, true]}
report:
  part_of: main
  order: 65
  title: Linear against exponential, one change at a time
  text: >
    Here both schedules have one rule and no restarts, and take equally long between the same two
    temperatures. Only the shape of the cooling is left to differ. Over a wide range, even that
    changes how long a run is warm, since exponential cooling spends most of its rounds near the floor.
    A run stays at that floor for all its remaining rounds. Ties include every swap with a partner
    of the node's own colour, and a later section refuses those alone.
  show: [rule_or_schedule]
  claims:
    - text: Exponential beats linear, from T=2 to 1 under one rule
      better: {annealing: exp, T_min: 1}
      worse: {annealing: linear, acceptance: metropolis, T: 2}
    - text: Exponential beats linear, from T=1 down in 330 rounds
      better: {annealing: exp, delta: 0.966}
      worse: {annealing: linear, T: 1, delta: 0.003}
    - text: Cooling from T=2 to 1 beats cooling from 1 down (linear)
      better: {annealing: linear, acceptance: metropolis, T: 2}
      worse: {annealing: linear, T: 1, delta: 0.003}
