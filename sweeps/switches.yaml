# python sweep.py -m sweep=switches graph=3elt
repeats: 10
cases:
  - {rank: [score, utility], skip_same_color: [false, true], discount_shared_edge: [false, true]}
  - {reject_ties: true}
  - {annealing: exp, rank: [score, probability]}
  - {skip_same_color: true, neighbor_sample: 1, random_sample: 20}
report:
  part_of: main
  order: 90
  title: Why the course cuts more than the paper
  text: >
    The paper's pseudo-code, which the course follows, lets a node waste its turn on a partner of its
    own colour. The authors' program forbids that (`skip_same_color`), and also has other sample
    sizes. The last row has both. `jabeja sweep --help` explains the other switches.
  show: [means]
