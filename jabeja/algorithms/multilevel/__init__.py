"""Multilevel Ja-Be-Ja: anneal a coarsened graph, refine it level by level, and recombine."""
