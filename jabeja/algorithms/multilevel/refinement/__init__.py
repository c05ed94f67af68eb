"""Refinement: improving the partition of one level.

Each refiner is a module whose `refine(graph, task)` moves nodes in place. None empties a block.
"""
