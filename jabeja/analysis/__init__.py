"""Every statistic on runs. Nothing here reads a file or starts a run. See docs/benchmarking.md.

On one problem instance, `summary` and `groups` sum up each configuration's seeds, and
`seed_ranking` and `claims` test their differences. Across instances, `benchmark` sorts the runs,
and `ranking`, `pairwise`, `equal_time` and `comparisons` compare the competitors.
"""
