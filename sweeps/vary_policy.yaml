# python sweep.py -m sweep=vary_policy graph=3elt
repeats: 10
grid:
  policy: [local, random, hybrid]
report:
  part_of: main
  order: 20
  title: The policy
  text: >
    Under `local` a node looks for a partner among its neighbours, and under `random` in the whole
    graph. Under `hybrid` it turns to the whole graph only when no neighbour will do. So the policies
    also differ in how many candidates a turn weighs: `local` the fewest, and `hybrid` at times both samples.
  show: [means, curves]
  claims:
    - {text: The hybrid policy beats random, better: {policy: hybrid}, worse: {policy: random}}
