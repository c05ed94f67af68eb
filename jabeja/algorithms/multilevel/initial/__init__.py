"""Initial partitioning: a first partition of the coarsest graph."""
