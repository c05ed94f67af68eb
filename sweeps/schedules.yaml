# python sweep.py -m sweep=schedules graph=3elt
repeats: 10
cases:
  - {annealing: linear, acceptance: [ratio, metropolis]}
  - {annealing: exp, acceptance: metropolis}
  - {annealing: custom, acceptance: [sigmoid, harmonic, aged, power]}
report:
  part_of: paper
  order: 60
  title: Schedules and acceptance rules
  text: >
    Linear annealing usually has the `ratio` rule, and exponential annealing the `metropolis` rule.
    The second row has one's schedule and the other's rule. The students' own rules all cool
    exponentially.
  names:
    linear: {acceptance: ratio}
    linear, Metropolis: {annealing: linear}
    exponential: {annealing: exp}
    sigmoid: {acceptance: sigmoid}
    harmonic: {acceptance: harmonic}
    aged: {acceptance: aged}
    power: {acceptance: power}
  show: [rule_or_schedule, means, curves, rules]
  claims:
    - text: Exponential beats linear, each with its usual rule
      better: {annealing: exp}
      worse: {annealing: linear, acceptance: ratio}
    - text: Exponential beats linear, both with the Metropolis rule
      better: {annealing: exp}
      worse: {annealing: linear, acceptance: metropolis}
    - text: The harmonic rule beats Metropolis
      better: {annealing: custom, acceptance: harmonic}
      worse: {annealing: exp}
