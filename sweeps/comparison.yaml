# python sweep.py -m sweep=comparison
grid:
  graph: [bcsstk33, cs4, fe_body, fe_sphere, t60k, wing_nodal]
  k: [2, 8, 64]
  imbalance: [0.03, 0]
cases:
  - {algorithm: multilevel, effort: [0.02, 0.1, 1]}
  - {algorithm: kahip, kahip_mode: [fast, eco, strong]}
  - {algorithm: kaminpar, kaminpar_preset: [default, jet, strong]}
  - {algorithm: mtkahypar, mtkahypar_preset: [default, quality, highest_quality]}
  - {algorithm: metis}
  - {algorithm: jabeja}
report:
  part_of: comparison
  order: 30
  title: Every effort and preset, run for run
  text: >
    Here each configuration has one run on each instance, so a cut must be read with its time.
    Plain Ja-Be-Ja has the paper's settings. It keeps perfect balance, so the same run
    stands in both instances of a graph and `k`.
  apart: [imbalance]
  names:
    Multilevel, effort 0.02: {effort: 0.02}
    Multilevel, effort 0.1: {effort: 0.1}
    Multilevel: {algorithm: multilevel}
    KaHIP fast: {kahip_mode: fast}
    KaHIP eco: {kahip_mode: eco}
    KaHIP strong: {kahip_mode: strong}
    KaMinPar default: {kaminpar_preset: default}
    KaMinPar jet: {kaminpar_preset: jet}
    KaMinPar strong: {kaminpar_preset: strong}
    Mt-KaHyPar default: {mtkahypar_preset: default}
    Mt-KaHyPar quality: {mtkahypar_preset: quality}
    Mt-KaHyPar highest quality: {mtkahypar_preset: highest_quality}
    METIS: {algorithm: metis}
    Plain Ja-Be-Ja: {algorithm: jabeja}
  show:
    - standings
    - cut_by_time: {algorithm: [multilevel, kahip, kaminpar, mtkahypar, metis]}
    - profiles: &strongest
        - {effort: 1}
        - {kahip_mode: strong}
        - {kaminpar_preset: strong}
        - {mtkahypar_preset: highest_quality}
        - {algorithm: metis}
    - instances: *strongest
