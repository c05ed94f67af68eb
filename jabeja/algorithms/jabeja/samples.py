"""The general kernel's samples of candidates: the course's, random walks, and a user's own."""

from typing import Any

import numpy as np

from jabeja.algorithms.jabeja.colored_graph import ColoredGraph, weight
from jabeja.algorithms.jabeja.gossip import Gossip, draw
from jabeja.algorithms.jabeja.native import at, wide
from jabeja.algorithms.jabeja.partner import Selection
from jabeja.algorithms.jabeja.streams import next_int, uniform
from jabeja.algorithms.jabeja.users.calls import NoNode, TooManyAttempts, TooManyCandidates, ask
from jabeja.core.jit.decorators import inline

NO_SAMPLE = -1  # In place of a sample's size: the policy has no further one.
_SPARE_ATTEMPTS = 10**5  # In one turn, a policy may make so many more than there are nodes.


@inline
def take_sample(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int, attempt: int,
    has_hooks: bool,
) -> int:  # fmt: skip
    """Put one of p's samples into `gossip.candidates`, and return its size or NO_SAMPLE."""
    if has_hooks and selection.hooks.policy.code:
        return _by_users_policy(graph, selection, gossip, p, attempt)
    if attempt == 0:
        return _by_drawing(graph, selection, gossip, state, p, attempt)
    if attempt > 1:
        return NO_SAMPLE
    if gossip.walk_length:
        return _by_walks(graph, selection, gossip, state, p)
    return _by_drawing(graph, selection, gossip, state, p, attempt)


@inline
def luck_of(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int, attempt: int,
    q: int,
) -> float:  # fmt: skip
    """Draw the uniform number that the chance of candidate q must beat."""
    # A user's sample or that of walks may hold a node twice, and each time needs its own draw.
    if selection.hooks.policy.code or (attempt and gossip.walk_length):
        return draw(selection.seed, state)
    return uniform(selection.seed, _number(graph, state, p, attempt) * len(graph.colors) + q)


@inline
def _number(graph: ColoredGraph, state: Any, p: int, attempt: int) -> int:
    """Number a sample within the run, as the fast kernel does. Each visit has two."""
    return int(2 * (state.round * len(graph.colors) + p) + attempt)


@inline
def _by_drawing(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int, attempt: int
) -> int:
    """Draw distinct candidates as the course's program does: neighbours first, and then anyone."""
    is_near, first_edge = attempt == 0, at(graph.offsets, p)
    pool = at(graph.offsets, p + 1) - first_edge if is_near else len(graph.colors)
    wanted = selection.neighbor_sample if is_near else selection.random_sample
    sample, stream = _number(graph, state, p, attempt), state.stream
    if not is_near:
        selection.drawn_in[np.uint64(p)] = sample  # So that p is dropped as a repeat is.
    takes_all, size, index = pool <= wanted, 0, -1
    while index < pool - 1 if takes_all else size < wanted:
        if takes_all:
            index += 1
        else:
            stream, index = next_int(stream, pool)
        if at(selection.drawn_in, index) != sample:
            selection.drawn_in[np.uint64(index)] = sample
            edge, is_discounted = first_edge + index, is_near and selection.discount_shared_edge
            q = wide(at(graph.neighbors, edge)) if is_near else index
            _put(gossip, size, q, weight(graph, edge) if is_discounted else np.uint16(0))
            size += 1
    state.stream = stream
    return size


@inline
def _by_walks(graph: ColoredGraph, selection: Selection, gossip: Gossip, state: Any, p: int) -> int:
    """Take the ends of random walks from p as candidates."""
    size = 0
    for _ in range(selection.random_sample):
        node = p
        for _ in range(gossip.walk_length):
            first_edge, stop = at(graph.offsets, node), at(graph.offsets, node + 1)
            if stop > first_edge:
                edge = first_edge + int(draw(selection.seed, state) * (stop - first_edge))
                node = wide(at(graph.neighbors, edge))
        if node != p:
            _put(gossip, size, node, 0)
            size += 1
    return size


@inline
def _by_users_policy(
    graph: ColoredGraph, selection: Selection, gossip: Gossip, p: int, attempt: int
) -> int:
    """Ask the user's policy for candidates, check them, and leave out p itself."""
    hooks, nodes = selection.hooks, len(graph.colors)
    if attempt and not hooks.takes_attempts:
        return NO_SAMPLE
    facts = hooks.facts[0]
    facts.p, facts.attempt = p, attempt
    if attempt >= nodes + _SPARE_ATTEMPTS:
        raise TooManyAttempts
    given, size = int(ask(hooks.policy, facts)), 0
    if given > len(gossip.candidates):
        raise TooManyCandidates
    for q in gossip.candidates[:given]:
        if not 0 <= q < nodes:
            facts.q = q
            raise NoNode
        if q != p:
            _put(
                gossip, size, q, _edge_weight(graph, p, q) if selection.discount_shared_edge else 0
            )
            size += 1
    return size if given else NO_SAMPLE


@inline
def _edge_weight(graph: ColoredGraph, p: int, q: int) -> float:
    """Return the weight of the edge between two nodes, or 0 if they are not neighbours."""
    for edge in range(at(graph.offsets, p), at(graph.offsets, p + 1)):
        if at(graph.neighbors, edge) == q:
            return float(weight(graph, edge))
    return 0.0


@inline
def _put(gossip: Gossip, place: int, q: int, shared: Any) -> None:
    """Make q a candidate, with the weight of the edge to it that is discounted."""
    gossip.candidates[np.uint64(place)], gossip.shared[np.uint64(place)] = q, shared
