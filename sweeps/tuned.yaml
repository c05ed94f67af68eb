# python sweep.py -m sweep=tuned
repeats: 10
grid:
  graph: [3elt, add20, twitter, data, 4elt, vibrobox]
cases:
  - {annealing: [linear, exp]}
  - {preset: paper}
  - {graph: 3elt, preset: [3elt-core, 3elt-wide]}
  - {graph: add20, preset: [add20-core, add20-wide]}
  - {graph: twitter, preset: [twitter-core, twitter-wide]}
  - {graph: data, preset: data-core}
  - {graph: 4elt, preset: 4elt-core}
  - {graph: vibrobox, preset: vibrobox-core}
report:
  part_of: main
  order: 100
  more_graphs: [data, 4elt, vibrobox]
  title: Tuned presets
  text: >
    A search found each core and wide preset, on other seeds than these. The core search tunes `T`, `delta`,
    `T_min`, `alpha` and the restarts of exponential annealing, and the wide one also the schedule,
    the rule, the policy, the ranking, the switches and the sample sizes. `preset=paper` has half
    the rounds of the other rows.
  names:
    core preset: {preset: "*-core"}
    wide preset: {preset: "*-wide"}
    "preset=paper, untuned": {preset: paper}
    linear defaults: {annealing: linear}
    exponential defaults: {annealing: exp}
  show: [published, findings, searches]
