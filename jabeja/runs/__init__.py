"""Plans the runs of a request, computes those that the store lacks, and exports them."""
