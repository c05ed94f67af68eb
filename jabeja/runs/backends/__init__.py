"""Where runs are computed: on threads, in processes or on a Dask cluster. See docs/cluster.md."""
