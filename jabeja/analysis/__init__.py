"""Statistics on a table of runs. See docs/benchmarking.md.

`instances` says which runs solve the same problem, and `benchmark` sorts a table by instance and
competitor. `ranking`, `pairwise` and `equal_time` compare the competitors, with the tests in
`significance`. Nothing here reads a file or starts a run.
"""
