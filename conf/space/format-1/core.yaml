# As studies of format 1 have it, which resume in it. It must never change.
alpha: {range: [0.4, 5], scale: log}

T:
  - {when: {acceptance: power}, range: [1.02, 2], scale: log}
  - {when: {acceptance: ratio}, range: [1.2, 8], scale: log}
  - {when: {annealing: linear}, range: [1.2, 20], scale: log}
  - {when: {acceptance: harmonic}, range: [0.003, 1], scale: log, times: 0.3^alpha}
  - {when: {acceptance: aged}, range: [1, 1.02]}
  - {range: [0.1, 10], scale: log, times: 3^alpha}

delta:
  - {when: {annealing: linear}, range: [0.0005, 0.02], scale: log}
  - {when: {acceptance: aged}, range: [0.9999, 0.999998], scale: log_of_1_minus}
  - {range: [0.985, 0.999], scale: log_of_1_minus}

restart: {range: [100, 900], scale: log, never: 0.6}
