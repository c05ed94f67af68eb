# python sweep.py -m sweep=vary_parts graph=3elt
repeats: 10
grid:
  k: [2, 4, 10, 32]
report:
  part_of: main
  order: 80
  title: The number of parts k
  text: >
    Each `k` is another problem, so these rows have no winner. A random colouring leaves one edge in
    `k` uncut, which gives a yardstick.
  show: [means, share]
