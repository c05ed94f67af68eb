# python sweep.py -m sweep=reproduction
# The settings of every row that the course reports print (jabeja/report/course_reports.csv).
repeats: 10
cases:
  # Puccioni and Insalata
  - {graph: [3elt, add20, twitter], T: [1, 2, 3]}
  - {graph: [3elt, add20, twitter], annealing: exp, delta: [0.8, 0.9, 0.99]}
  - {graph: [3elt, add20, twitter], annealing: exp, alpha: [1, 3]}
  - {graph: [3elt, add20, twitter], annealing: custom}
  # Díaz and Ruffa
  - {graph: [3elt, add20], policy: local}
  - {graph: [3elt, add20], annealing: exp, rank: probability, restart: 0, delta: [0.7, 0.9]}
  - {graph: [3elt, add20], annealing: exp, rank: probability, restart_mode: after_floor}
  - {graph: [3elt, add20], restart: 400, restart_mode: after_floor}
  - {graph: [3elt, add20], annealing: custom, acceptance: harmonic, restart: 0}
  # Minotti and Santarossa
  - {graph: [3elt, add20, twitter], rank: utility, policy: [hybrid, local]}
  - {graph: [3elt, add20, twitter], annealing: exp, reject_ties: false, T_min: 0.001}
  - {graph: [3elt, add20], annealing: custom, acceptance: power, delta: 0.01, T_min: 0.001}
  - {graph: [3elt, add20], annealing: custom, acceptance: power, T: 2, delta: 0.003, T_min: 0.001}
report:
  part_of: main
  order: 110
  title: Reproducing the course reports
  text: >
    Each row that they print, or that their published output ends with, is run with its stated settings.
  show: [reproduction]
