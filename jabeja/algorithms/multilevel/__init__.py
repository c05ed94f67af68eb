"""Multilevel Ja-Be-Ja. See docs/multilevel.md.

A cycle (`cycle`) has three phases: `coarsening`, `initial` partitioning and `refinement`. The
`evolution` above them runs many cycles, side by side, and recombines their results. The code says
"block" for a part, as the literature does.

Every level is refined by `annealing` and, where its boundary is short, by `flows`. The graph itself
then gets the `balancer`, `fm` and, for uneven node weights, `exchanges`. The first cycle leaves out
flows and FM, to give a partition soon. A tiny graph starts from its `exact` optimum.
"""
