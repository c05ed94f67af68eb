# The four settings that matter most: alpha, T, delta and restart. The last three are derived from
# quantities that mean the same on any graph, for any rule and any number of rounds.
alpha: {range: [0.3, 12], scale: log}

# Temperatures are in units of the utility that a typical bad swap loses on the graph.
# Of a key's cases, the first whose `when` holds applies.
relative_T:
  - {when: {acceptance: deterministic}, range: [0.1, 5], scale: log}
  - {range: [0.1, 2], scale: log}

# A deterministic rule turns greedy at some temperature, and needs some rounds there.
cooling_share: {when: {acceptance: deterministic}, range: [0.2, 0.98]}
relative_T_end: {when: {acceptance: probabilistic}, range: [0.0002, 0.15], scale: log}

coolings: {range: [1, 3], scale: log}

# Tried first. They suit the benchmark meshes, circuit and social network, in that order.
starts:
  - {alpha: 7, relative_T: 0.6, relative_T_end: 0.01, cooling_share: 0.9, coolings: 1}
  - {alpha: 0.4, relative_T: 0.5, relative_T_end: 0.001, cooling_share: 0.9, coolings: 1}
  - {alpha: 1, relative_T: 0.5, relative_T_end: 0.001, cooling_share: 0.9, coolings: 1}
