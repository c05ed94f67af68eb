# jabeja report sweep=equal_time_fast
grid:
  graph: [bcsstk33, cs4, fe_body, fe_sphere, t60k, wing_nodal]
  k: [2, 8, 64]
  imbalance: [0.03, 0]
cases:
  - {algorithm: multilevel, effort: 0.02}
  - {algorithm: kahip, kahip_mode: eco}
  - {algorithm: kaminpar, kaminpar_preset: [default, strong]}
  - {algorithm: mtkahypar, mtkahypar_preset: default}
  - {algorithm: metis}
report:
  part_of: comparison
  order: 20
  title: Against the fast presets, at equal time
  text: >
    Multilevel Ja-Be-Ja runs at a low effort, against those that take a fraction of a second.
  subject: {algorithm: multilevel}
  max_repeats: 20
  apart: [imbalance]
  names:
    Multilevel, effort 0.02: {algorithm: multilevel}
    KaHIP eco: {algorithm: kahip}
    KaMinPar default: {kaminpar_preset: default}
    KaMinPar strong: {kaminpar_preset: strong}
    Mt-KaHyPar default: {algorithm: mtkahypar}
    METIS: {algorithm: metis}
  show: [equal_time]
