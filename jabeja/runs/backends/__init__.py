"""The backends that compute runs: threads, processes or a Dask cluster. See docs/cluster.md."""
