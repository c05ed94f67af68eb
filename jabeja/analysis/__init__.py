"""Every statistic on runs. Nothing here starts a run. See docs/benchmarking.md.

`table` puts runs into one DataFrame, and a statistic is a function of that table and a measure.
`summary` sums up each configuration's seeds, `best` finds those that may be the best, and `claims`
tests stated differences. Across instances, `benchmark` picks the runs that can be compared, and
`ranking`, `pairwise` and `equal_time` compare the competitors. `curves` works on a table of traces.
"""
