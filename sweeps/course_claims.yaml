# python sweep.py -m sweep=course_claims
# Both sides of every claim that the course reports make (jabeja/report/course_claims.csv).
repeats: 10
cases:
  # Puccioni and Insalata
  - {graph: [3elt, add20, twitter], T: [1, 2]}
  - {graph: [3elt, add20, twitter], annealing: exp, restart: [0, 400]}
  - {graph: [3elt, add20, twitter], annealing: exp, alpha: [1, 3]}
  - {graph: 3elt, annealing: exp, delta: [0.8, 0.99]}
  - {graph: [3elt, add20], annealing: custom}
  # Minotti and Santarossa
  - {graph: [3elt, add20, twitter], rank: utility, policy: [hybrid, local]}
  - {graph: [3elt, add20, twitter], annealing: exp, reject_ties: false, T_min: 0.001}
  - {graph: 3elt, annealing: custom, acceptance: power, delta: 0.01, T_min: 0.001, restart: [0, 400]}
  # Díaz and Ruffa
  - {graph: [3elt, add20], annealing: exp, rank: probability, restart: 0}
  - {graph: [3elt, add20], annealing: custom, acceptance: harmonic, restart: 0}
report:
  part_of: main
  order: 105
  title: What the course reports conclude
  text: >
    The wording and the settings are our reading of each report, and are model-labelled. The claim on
    the sigmoid rule follows that report's tables and its sentence that results improved, though its
    next sentence has the two rules the other way round. Minotti and Santarossa's Metropolis rule
    accepts ties, unlike that of `annealing=exp`. Díaz and Ruffa's program ranks by probability under
    both of its rules. Ding and Chen give no settings to test. Each claim compares the settings that
    its authors ran, so one on exponential annealing also changes the rule and the temperatures.
  show: [course_claims]
