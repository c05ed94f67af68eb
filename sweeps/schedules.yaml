# python sweep.py -m sweep=schedules graph=3elt
repeats: 10
cases:
  - {annealing: linear, acceptance: [ratio, metropolis]}
  - {annealing: linear, acceptance: ratio, reject_ties: true}
  - {annealing: exp, acceptance: metropolis}
  - {annealing: custom, acceptance: [sigmoid, harmonic, aged, power]}
  - {annealing: exp, acceptance: metropolis, rank: probability}
report:
  part_of: main
  order: 60
  title: Schedules and acceptance rules
  text: >
    Each row is as the course or a report has it, so the rows differ in several things at once.
    Linear annealing stays warm, and its `ratio` rule accepts a swap that changes no utility (a
    *tie*). The others start where linear ends, cool to nearly zero and restart, and all but `power`
    refuse ties. `harmonic` and `aged` rank partners by probability.
  names:
    linear, no ties: {acceptance: ratio, reject_ties: true}
    linear: {acceptance: ratio}
    linear, Metropolis: {annealing: linear}
    exponential, by probability: {annealing: exp, rank: probability}
    exponential: {annealing: exp}
    custom (sigmoid): {acceptance: sigmoid}
    harmonic: {acceptance: harmonic}
    aged: {acceptance: aged}
    power: {acceptance: power}
  show:
    - means
    - curves: [{annealing: linear}, {annealing: exp, rank: score}, {acceptance: sigmoid}]
    - curves: [{rank: probability}, {acceptance: power}]
    - rules
  claims:
    - text: Exponential beats linear, each at its defaults
      better: {annealing: exp, rank: score}
      worse: {annealing: linear, acceptance: ratio, reject_ties: false}
    - text: The harmonic rule beats Metropolis, both ranking by probability
      better: {acceptance: harmonic}
      worse: {annealing: exp, rank: probability}
