# jabeja report sweep=equal_time
grid:
  graph: [bcsstk33, cs4, fe_body, fe_sphere, t60k, wing_nodal]
  k: [2, 8, 64]
  imbalance: [0.03, 0]
cases:
  - {algorithm: multilevel}
  - {algorithm: kahip, kahip_mode: strong}
  - {algorithm: kaminpar, kaminpar_preset: strong}
  - {algorithm: mtkahypar, mtkahypar_preset: highest_quality}
report:
  part_of: comparison
  order: 10
  title: Against the strongest presets, at equal time
  text: >
    Multilevel Ja-Be-Ja runs with its defaults. On each instance, the faster of a pair gets further
    seeds until it has used the time of the slower one's run, up to a limit on their number.
  subject: {algorithm: multilevel}
  max_repeats: 20
  apart: [imbalance]
  names:
    Multilevel: {algorithm: multilevel}
    KaHIP strong: {algorithm: kahip}
    KaMinPar strong: {algorithm: kaminpar}
    Mt-KaHyPar highest quality: {algorithm: mtkahypar}
  show: [equal_time]
