"""Small graphs in plain Python, to hold the readers to."""

import warnings

from jabeja.graphs import as_graph


def edges_of(graph):
    """Each edge once, by the user's ids, with its weight."""
    ids = range(1, graph.nodes + 1) if graph.labels is None else graph.labels.tolist()
    weights = [1] * len(graph.neighbors) if graph.weights is None else graph.weights.tolist()
    entries = zip(graph.sources().tolist(), graph.neighbors.tolist(), weights, strict=True)
    return {(ids[p], ids[q]): weight for p, q, weight in entries if p <= q}


def lists_of(graph):
    ends = graph.offsets.tolist()
    return [graph.neighbors[ends[p] : ends[p + 1]].tolist() for p in range(graph.nodes)]


def assert_sound(graph):
    """What compiled code relies on, checked without the package's own checks."""
    assert (graph.offsets.dtype, graph.neighbors.dtype) == ("int64", "int32")
    assert graph.offsets.tolist() == sorted(graph.offsets.tolist())
    assert (graph.offsets[0], graph.offsets[-1]) == (0, len(graph.neighbors))
    pairs = [(p, q) for p, row in enumerate(lists_of(graph)) for q in row]
    weights = [1] * len(pairs) if graph.weights is None else graph.weights.tolist()
    arcs = dict(zip(pairs, weights, strict=True))
    assert len(arcs) == len(pairs)
    for (p, q), weight in arcs.items():
        assert 0 <= q < graph.nodes
        assert 0 < weight == arcs[q, p] < float("inf")
    assert sum(weights) == sum(sorted(weights))
    for each in (graph.node_weights, graph.labels):
        assert each is None or len(each) == graph.nodes


def load(source, **options):
    """The graph, and the text of its one warning or else an empty string."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = as_graph(source, **options)
    assert [each.category.__name__ for each in caught] in ([], ["JabejaWarning"]), caught[-1]
    return graph, "".join(str(each.message) for each in caught)


def size_of(graph):
    """The nodes, the edges and their total weight."""
    total = graph.edges if graph.weights is None else graph.weights.sum() / 2
    return graph.nodes, graph.edges, total
