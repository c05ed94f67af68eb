# python sweep.py -m sweep=vary_alpha graph=3elt
repeats: 10
grid:
  annealing: [linear, exp]
  alpha: [1, 2, 3]
report:
  part_of: main
  order: 50
  title: The exponent alpha
  text: >
    A node's utility is the number of its neighbours that share its colour, raised to the power
    `alpha`. A high one favours swaps that leave one of the partners deep inside its part. It also
    scales the losses that exponential annealing weighs against `T`, so there a higher `alpha` is a
    colder run as well.
  within: [annealing]
  show: [means, effects]
  claims:
    - text: alpha=1 beats alpha=2 (exponential)
      better: {annealing: exp, alpha: 1}
      worse: {annealing: exp, alpha: 2}
