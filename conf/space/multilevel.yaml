# The default space of algorithm=multilevel. The budget stays out, as more of it is always better.
algorithm: multilevel

population: {range: [2, 40], scale: log}
start_share: {range: [0.05, 0.8]}
recombination: {range: [0, 1]}
coarse_nodes: {range: [4, 200], scale: log}
cluster_size: {range: [2, 50], scale: log}
level_rounds: {range: [8, 150], scale: log}
heat: {range: [0.03, 0.5], scale: log}
stiffness: {range: [0.005, 0.3], scale: log}
partner_sample: {range: [0, 12]}
