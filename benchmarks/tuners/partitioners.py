"""Two partitioners as a user would write them, with params that are worth tuning."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_STEPS = 40


def mean_field(
    graph: Any,
    k: int,
    seed: int,
    heat: float = 0.5,
    cooling: float = 0.9,
    penalty: float = 1.0,
    damping: float = 0.5,
    noise: float = 0.1,
    scaling: str = "degree",
    start: str = "random",
    order: str = "margin",
) -> NDArray[np.intp]:
    """Anneal each node's probabilities of the parts towards its neighbours', and round them."""
    generator, nodes = np.random.default_rng(seed), graph.shape[0]
    degrees = np.maximum(graph.sum(axis=1), 1)[:, None]
    divisor = {"degree": degrees, "root": np.sqrt(degrees), "none": 1}[scaling]
    shares = generator.dirichlet(np.ones(k), nodes)
    if start == "seeds":
        shares[:] = 1 / k
        shares[generator.choice(nodes, k, replace=False)] = np.eye(k)
    for step in range(_STEPS):
        pull = graph @ shares / divisor - penalty * shares.mean(axis=0)
        field = pull / (heat * cooling**step) + noise * generator.standard_normal((nodes, k))
        wanted = np.exp(field - field.max(axis=1, keepdims=True))
        shares = damping * shares + (1 - damping) * wanted / wanted.sum(axis=1, keepdims=True)
    return _rounded(shares, order)


def diffusion(
    graph: Any,
    k: int,
    seed: int,
    spread: int = 2,
    laziness: float = 0.5,
    sharpness: float = 1.5,
    dropout: float = 0.3,
    feedback: float = 0.5,
    normalise: bool = False,
    order: str = "margin",
) -> NDArray[np.intp]:
    """Let the parts diffuse along the edges, and sharpen and rebalance them in turn."""
    generator, nodes = np.random.default_rng(seed), graph.shape[0]
    degrees = np.maximum(graph.sum(axis=1), 1)[:, None]
    load = generator.dirichlet(np.ones(k), nodes)
    for step in range(_STEPS // 2):
        kept = generator.random((nodes, 1)) >= dropout * (1 - 2 * step / _STEPS)
        load = load * kept + 1e-9
        for _ in range(spread):
            moved = graph @ (load / degrees) if normalise else graph @ load / degrees
            load = laziness * load + (1 - laziness) * moved
        load = (load / load.sum(axis=0) ** feedback) ** sharpness
        load /= load.sum(axis=1, keepdims=True)
    return _rounded(load, order)


def _rounded(shares: NDArray[np.float64], order: str) -> NDArray[np.intp]:
    """Give each node its likeliest part that still has room, the surest nodes first."""
    nodes, k = shares.shape
    ranked = np.sort(shares, axis=1)
    sureness = ranked[:, -1] - (ranked[:, -2] if order == "margin" else 0)
    turns = np.arange(nodes) if order == "index" else np.argsort(-sureness, kind="stable")
    wishes = np.argsort(-shares, axis=1, kind="stable").tolist()
    parts, room = np.empty(nodes, np.intp), [-(-nodes // k)] * k
    for node in turns.tolist():
        parts[node] = part = next(wish for wish in wishes[node] if room[wish])
        room[part] -= 1
    return parts
