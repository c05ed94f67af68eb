"""Multilevel Ja-Be-Ja. See docs/multilevel.md.

A cycle (`cycle`) has three phases: `coarsening`, `initial` partitioning and `refinement`. The
`evolution` above them runs many cycles, side by side, and recombines their results. The code says
"block" for a part, as the literature does.
"""
