"""Coarsening: cluster the nodes, contract each cluster, and repeat."""
