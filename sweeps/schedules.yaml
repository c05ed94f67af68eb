# python sweep.py -m sweep=schedules graph=3elt
repeats: 10
cases:
  - {annealing: linear, acceptance: [ratio, metropolis]}
  - {annealing: linear, acceptance: ratio, reject_ties: true}
  - {annealing: exp, acceptance: metropolis}
  - {annealing: custom, acceptance: [sigmoid, harmonic, aged, power]}
report:
  part_of: main
  order: 60
  title: Schedules and acceptance rules
  text: >
    Linear annealing usually has the `ratio` rule, and exponential annealing the `metropolis` rule.
    The second row has one's schedule and the other's rule. The two rules also differ on a swap that
    changes no utility: `metropolis` refuses such a tie (`reject_ties`), and `ratio` accepts it while
    it is hot. The students' own rules all cool exponentially.
  names:
    linear, no ties: {acceptance: ratio, reject_ties: true}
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
      worse: {annealing: linear, acceptance: ratio, reject_ties: false}
    - text: Exponential beats linear, both with the Metropolis rule
      better: {annealing: exp}
      worse: {annealing: linear, acceptance: metropolis}
    - text: The harmonic rule beats Metropolis
      better: {annealing: custom, acceptance: harmonic}
      worse: {annealing: exp}
