"""Whatever a file holds, the outcome is a sound graph or a one-line error."""

import gzip
import lzma
import random
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.core.errors import JabejaError
from jabeja.graphs import FORMATS, from_edges, load_graph, read_partition
from jabeja.graphs.formats.metis import write_metis
from tests.graphs.helpers import assert_sound, edges_of, load
from tests.graphs.test_inputs import INPUTS, TEXTS
from tests.graphs.test_text import tarred, zipped

GRAPHS = [
    b"4 3\n2\n1 3 4\n2\n2\n",
    b"% c\n4 2 111 2\n1 2 3 2 5\n1 1 1 1 5 3 2\n1 4 4 2 2\n1 1 1\n",
    b"4 2 1\n2 1.5\n1 1.5 3 2\n2 2\n\n",
    b"%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1\n2 3 2.5\n3 3 1\n",
    b"%%MatrixMarket matrix array real symmetric\n2 2\n1\n2\n0\n",
    b"# Nodes: 4 Edges: 3\n0\t1\n1\t2\n2\t7\n",
    b'Title\nsource;target;weight\na;b;1,5\n"b";c;2\n',
    b"a,b,c\n1,2,3\n2,3,4\n",
    b"1 2 {'weight': 3}\n2 3 {}\n",
]
KINDS = [
    *((INPUTS / name).read_bytes() for name in TEXTS),
    b"1: 2, 3\n2: [1]\n3:\n",
    b"[(1, 2, {'weight': 3}),\n ('a', (2, 3))]",
    b"# a\nb 2\n# b\nc\n",
    b"a 1\nb {'weight': 2}\nb 0\n",
    b"name,weight\na (pp) b,2\nb (pp) c,3\n",
    b"p sp 3 2\nn 1 4\na 1 2 3\na 2 3 1\n",
    b"*Vertices 3 1\n*Matrix\n1 0\n*Arcslist\n1 2 3\n",
    b'{"1": [2, 3], "2": {"3": 4}}',
]
ARCHIVES = [
    *((INPUTS / name).read_bytes() for name in ("sparse.npz", "workbook.xlsx")),
    gzip.compress(GRAPHS[0], mtime=0),
    lzma.compress(GRAPHS[0]),
    zipped({"g": GRAPHS[0]}),
    gzip.decompress(tarred(GRAPHS[0]))[:1024],
]
PIECES = [
    *(bytes([each]) for each in b'0123456789 \n\n\t\r,;|"%#-.:>()[]{}e\0\xff\x0c\x1c'),
    *b"nan inf 1e999 1e-320 4294967297 9223372036854775808 weight to \xef\xbb\xbf \xc2\x85".split(),
    b"9" * 5000,
    b"",
]


def mutated(rng, samples):
    content = rng.choice(samples)
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.choice(PIECES) + content[at + rng.choice([0, 1, 1, 3, 999]) :]
    return content


def outcomes(read, samples, path, seed, rounds):
    rng, counts = random.Random(seed), Counter()
    for _ in range(rounds):
        path.write_bytes(mutated(rng, samples))
        try:
            read(rng)
            counts["read"] += 1
        except JabejaError as error:
            counts["refused" if "\n" not in str(error) and str(path) in str(error) else error] += 1
    return set(counts)


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("samples", "rounds"),
    [(GRAPHS, 1500), (KINDS, 1500), (ARCHIVES, 400)],
    ids=["text", "kinds", "packed"],
)
def test_mutated_graphs(tmp_path, samples, rounds, seed):
    rounds *= 4 if seed else 1

    def read(rng):
        format, weights = (
            rng.choice(["auto"] * 3 * len(FORMATS) + [*FORMATS]),
            rng.choice([None, True, False]),
        )
        assert_sound(load(path, format=format, weights=weights)[0])

    path = tmp_path / "fuzz"
    assert outcomes(read, samples, path, seed=seed, rounds=rounds) == {"read", "refused"}


def test_mutated_partitions(tmp_path):
    def read(_):
        with warnings.catch_warnings(action="ignore"):
            colors = read_partition(path, graph)
        assert len(colors) == 3
        assert set(colors.tolist()) <= {0, 1, 2}

    path, graph = tmp_path / "fuzz", from_edges("path", 3, [0, 1], [1, 2])
    samples = [
        b"0\n1\n2\n",
        b"node,part\n3,0\n1,1\n2,0\n",
        b"1 2 3",
        b'{"1":0,"2":1,"3":1}',
        b"[[1],[2,3]]",
    ]
    assert outcomes(read, samples, path, seed=0, rounds=500) == {"read", "refused"}


ROWS = st.lists(
    st.tuples(st.integers(0, 7), st.integers(0, 7), st.floats(1e-3, 1e3)), min_size=1, max_size=20
)


@given(rows=ROWS, separator=st.sampled_from(" \t,;"), prefix=st.sampled_from(["", "n"]))
def test_edge_lists_match_plain_python(tmp_path_factory, rows, separator, prefix):
    expected = {}
    for p, q, weight in rows:
        if p != q:
            ends = tuple(f"n{x}" if prefix else x for x in sorted((p, q)))
            expected[ends] = max(weight, expected.get(ends, 0))
    path, checksums = tmp_path_factory.getbasetemp() / "rows.txt", set()
    for order in (rows, [(q, p, weight) for p, q, weight in reversed(rows)]):
        lines = (f"{prefix}{p} {prefix}{q} {weight}\n" for p, q, weight in order)
        path.write_text("".join(lines).replace(" ", separator))
        graph, _ = load(path, format="edges")
        assert_sound(graph)
        assert edges_of(graph) == pytest.approx(expected, abs=1e-9)
        checksums.add(graph.checksum)
    assert len(checksums) == 1


@given(rows=ROWS, heavy=st.booleans())
def test_metis_round_trip_keeps_the_checksum(tmp_path_factory, rows, heavy):
    graph = from_edges("g", 8, *zip(*rows, strict=True))
    graph = replace(graph, node_weights=np.arange(8) if heavy else None)
    write_metis(path := tmp_path_factory.getbasetemp() / "round.graph", graph)
    assert load_graph(path, format="metis").checksum == graph.checksum
