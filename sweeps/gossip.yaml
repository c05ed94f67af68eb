# python sweep.py -m sweep=gossip graph=3elt
repeats: 10
cases:
  - {turns: [in_order, concurrent], policy: [hybrid, random]}
  - {turns: [in_order, concurrent], reject_ties: true}
  - {turns: [in_order, concurrent], annealing: exp, alpha: [2, 1]}
  - {turns: [in_order, concurrent], acceptance: metropolis}
  - {turns: [in_order, concurrent], acceptance: metropolis, T: 1, T_min: 1.0e-5}
  - {turns: [in_order, concurrent], preset: paper}
  # 252 probes a node at most. Each run cools from T=2 to 1 in two thirds of its rounds.
  - {policy: local, neighbor_sample: 3, rounds: 84, delta: 0.0179, skip_same_color: true}
  - {policy: random, random_sample: 1, rounds: 252, delta: 0.00595, skip_same_color: true}
  - {policy: random, random_sample: 6, rounds: 42, delta: 0.0357, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 1, random_sample: 5, rounds: 42, delta: 0.0357, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 3, random_sample: 3, rounds: 42, delta: 0.0357, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 1, random_sample: 20, rounds: 12, delta: 0.125, skip_same_color: true}
  - {policy: walk, neighbor_sample: 3, random_sample: 3, rounds: 42, delta: 0.0357, skip_same_color: true}
  # 1,680 probes a node at most. Each run cools from T=2 to 1 in two thirds of its rounds.
  - {policy: local, neighbor_sample: 3, rounds: 560, delta: 0.00268, skip_same_color: true}
  - {policy: random, random_sample: 1, rounds: 1680, delta: 0.000893, skip_same_color: true}
  - {policy: random, random_sample: 6, rounds: 280, delta: 0.00536, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 1, random_sample: 5, rounds: 280, delta: 0.00536, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 3, random_sample: 3, rounds: 280, delta: 0.00536, skip_same_color: true}
  - {policy: hybrid, neighbor_sample: 1, random_sample: 20, rounds: 80, delta: 0.0187, skip_same_color: true}
  - {policy: walk, neighbor_sample: 3, random_sample: 3, rounds: 280, delta: 0.00536, skip_same_color: true}
report:
  part_of: main
  order: 97
  skipped_graphs: [twitter]
  title: Gossip as it really runs
  text: >
    In the other sections one node acts at a time, and knows every colour. Under `turns=concurrent`
    all nodes choose at once, from the colours at the start of the round, and a request is refused
    if either node has already swapped. This is a simulation in lock-step, with no delays or
    failures. A network also pays for each *probe*, a candidate that is weighed, so the last tables
    give each policy the same number of probes, and not of rounds. The main report leaves twitter
    out of this section, since none of its claims holds there with turns in order. Concurrent turns
    can still reverse some there, as `jabeja report sweep=gossip graph=twitter` shows.
  names:
    the defaults: {policy: hybrid, acceptance: ratio, reject_ties: false, skip_same_color: false}
    policy=random: {policy: random, skip_same_color: false}
    ties refused: {acceptance: ratio, reject_ties: true}
    exponential: {annealing: exp, alpha: 2}
    exponential, alpha=1: {annealing: exp, alpha: 1}
    linear Metropolis, T from 2 to 1: {annealing: linear, acceptance: metropolis, T: 2}
    linear Metropolis, T from 1 down: {annealing: linear, acceptance: metropolis, T: 1}
    preset=paper: {preset: paper}
  show: [by_turns, by_probes]
  claims:
    - text: The random policy beats hybrid
      better: {policy: random}
      worse: &defaults {policy: hybrid, acceptance: ratio, reject_ties: false, skip_same_color: false}
    - text: Refusing ties beats accepting them
      better: {acceptance: ratio, reject_ties: true}
      worse: *defaults
    - text: Exponential beats linear, each at its defaults
      better: {annealing: exp, alpha: 2}
      worse: *defaults
    - text: alpha=1 beats alpha=2 (exponential)
      better: {annealing: exp, alpha: 1}
      worse: {annealing: exp, alpha: 2}
    - text: Cooling from T=2 to 1 beats cooling from 1 down (linear)
      better: {annealing: linear, acceptance: metropolis, T: 2}
      worse: {annealing: linear, acceptance: metropolis, T: 1}
    - text: preset=paper beats the defaults
      better: {preset: paper}
      worse: *defaults
