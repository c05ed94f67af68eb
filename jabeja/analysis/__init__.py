"""Every statistic on runs. Nothing here reads a file or starts a run. See docs/benchmarking.md.

On one problem instance, `groups` sums up each configuration's seeds, and `seed_ranking` tests their
differences. Across instances, `benchmark` sorts the runs, and `ranking`, `pairwise` and
`equal_time` compare the competitors.
"""
