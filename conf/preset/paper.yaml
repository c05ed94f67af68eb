# Settings near those of the program by the paper's authors, which tries one neighbour and 20 other
# nodes. They are not equal to it: that program also has a second overlay.
skip_same_color: true
neighbor_sample: 1
random_sample: 20
init: shuffle
rounds: 500
