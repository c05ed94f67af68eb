# python sweep.py -m sweep=paper_tables
repeats: 10
grid:
  graph: [3elt, add20, twitter, data, 4elt, vibrobox]
  preset: paper
cases:
  - {policy: [hybrid, local, random]}
  - {alpha: [1, 3]}
  - {T: 1}
report:
  part_of: main
  order: 95
  more_graphs: [data, 4elt, vibrobox]
  title: Reproducing the paper
  text: >
    These runs have `preset=paper`, which forbids a partner of the node's own colour, and
    samples one neighbour and twenty other nodes, as the authors' program does. It also starts from
    shuffled colours, and has half the usual rounds. It is near that program and not equal to it, since
    theirs also has a second overlay, and some cells below are far from the paper's. The paper's
    Facebook, Synth-WS and Synth-SF graphs are left out: the first is slow, and the others are not
    known to be in our catalogue.
  show: [paper_tables]
