"""Partitions made from weights and degrees alone, for the cases that bisection handles badly."""

import heapq

import numpy as np

from jabeja.algorithms.multilevel.initial.pinned import with_pins
from jabeja.algorithms.multilevel.level import Blocks
from jabeja.algorithms.multilevel.limits import pinned_weights
from jabeja.algorithms.multilevel.task import MultilevelProblem
from jabeja.graphs.graph import FREE


def pack(problem: MultilevelProblem) -> Blocks:
    """Place the nodes, heaviest first, each in the block with most room (worst-fit decreasing)."""
    weights, pins = problem.finest.node_weights, problem.finest.pins
    blocks = with_pins(problem.finest, np.full(len(weights), FREE, np.int32))
    rooms = problem.limits - pinned_weights(weights, pins, problem.k)
    excesses = sorted((-room, block) for block, room in enumerate(rooms.tolist()))
    heaviest_first = np.argsort(-weights, kind="stable")
    for p in heaviest_first[blocks[heaviest_first] == FREE]:
        excess, block = excesses[0]
        blocks[p] = block
        heapq.heapreplace(excesses, (excess + int(weights[p]), block))
    return blocks


def core_first(problem: MultilevelProblem) -> Blocks:
    """Fill the blocks one after another, largest first, with the nodes by falling degree."""
    level, by_size = problem.finest, np.argsort(-problem.targets, kind="stable")
    order = np.argsort(-np.diff(level.offsets), kind="stable")
    ends = np.cumsum(problem.targets[by_size])[:-1]
    blocks = np.empty(level.nodes, np.int32)
    blocks[order] = by_size[np.searchsorted(ends, np.cumsum(level.node_weights[order]))]
    return blocks


def fill_empty_blocks(problem: MultilevelProblem, blocks: Blocks) -> None:
    """Give each empty block a light node of low degree, from a block that has another."""
    empty = np.flatnonzero(np.bincount(blocks, minlength=problem.k) == 0)
    if len(empty):
        level = problem.finest
        order = np.lexsort((np.diff(level.offsets), level.node_weights))[::-1]
        order = order[np.isin(order, np.flatnonzero(level.pins != FREE), invert=True)]
        owners, staying = np.unique(blocks[order], return_index=True)
        spare = np.delete(order, staying[~np.isin(owners, level.pins)])[-len(empty) :]
        blocks[spare] = empty[: len(spare)]
