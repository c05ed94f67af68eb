"""Refinement: improve the partition of one level.

Each refiner is a module with `refine(graph: PartitionedGraph, task: Task) -> float`, which moves
nodes in place and returns the gain: the amount by which the cut fell. None empties a block.
"""
