"""What NetworkX, igraph, pandas, NumPy and SciPy write, and their objects."""

import json
import sys
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from jabeja.core.errors import JabejaError
from jabeja.graphs import as_graph, limits, load_graph
from tests.graphs.helpers import edges_of, load, size_of
from tests.graphs.test_inputs import INPUTS
from tests.graphs.test_spellings import EDGES, NAMED, NUMBERED
from tests.graphs.test_text import zipped

TRIPLES = [(*ends, weight) for ends, weight in NAMED.items()]
NETWORK = nx.Graph()
NETWORK.add_nodes_from(sorted({end for ends in NAMED for end in ends}))
NETWORK.add_weighted_edges_from(TRIPLES)
FRAME = pd.DataFrame(TRIPLES, columns=["source", "target", "weight"])
IGRAPH = igraph.Graph.TupleList(TRIPLES, weights=True)


def undirected(graph):
    return {tuple(sorted(ends)): weight for ends, weight in edges_of(graph).items()}


def dumped(data):
    return lambda path: path.write_text(json.dumps(data))


WRITERS = {
    "graphml": lambda path: nx.write_graphml(NETWORK.to_directed(), path),
    "gexf": lambda path: nx.write_gexf(nx.MultiGraph(NETWORK), path, version="1.1draft"),
    "gml": lambda path: nx.write_gml(NETWORK, path),
    "pajek": lambda path: nx.write_pajek(NETWORK, path),
    "multiline": lambda path: nx.write_multiline_adjlist(NETWORK, path),
    "adjacency json": dumped(nx.adjacency_data(NETWORK)),
    "cytoscape json": dumped(nx.cytoscape_data(NETWORK)),
    "dict of dicts": dumped(nx.to_dict_of_dicts(NETWORK)),
    "d3": dumped(
        {
            "nodes": [{"name": node} for node in NETWORK],
            "links": [{"source": p - 1, "target": q - 1, "value": w} for p, q, w in EDGES],
        }
    ),
    **{
        f"igraph {format}": lambda path, format=format: IGRAPH.write(str(path), format)
        for format in ("graphml", "graphmlz", "gml", "pajek", "ncol", "lgl")
    },
    **{
        f"pandas {orient}": lambda path, orient=orient: FRAME.to_json(path, orient=orient)
        for orient in ("records", "columns", "index", "split", "table", "values")
    },
    "parquet": FRAME.to_parquet,
    "workbook": lambda path: FRAME.to_excel(path, startrow=2, startcol=1, engine="openpyxl"),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_libraries_write(tmp_path, writer):
    WRITERS[writer](path := tmp_path / "graph.xlsx")
    assert undirected(load(path)[0]) == NAMED


@pytest.mark.parametrize(
    "source",
    [
        FRAME,
        FRAME[["weight", "target", "source"]],
        FRAME.set_axis(range(3), axis=1),
        TRIPLES,
        nx.to_dict_of_dicts(NETWORK),
        IGRAPH,
    ],
)
def test_objects(source):
    graph, warning = load(source)
    assert (undirected(graph), warning) == (NAMED, "")


def test_rows_in_python_are_the_graph_of_their_file(saved):
    checksum = load_graph(saved("".join(f"{p} {q} {w}\n" for p, q, w in EDGES))).checksum
    for source in (EDGES[::-1], np.array(EDGES), np.array(EDGES, float), pd.DataFrame(EDGES)):
        graph = as_graph(source)
        assert (graph.checksum, edges_of(graph)) == (checksum, NUMBERED)


def test_square_arrays_and_frames_are_matrices(tmp_path):
    frame = nx.to_pandas_adjacency(NETWORK)
    assert edges_of(as_graph(frame.iloc[:, ::-1], weights=True)) == NAMED
    np.save(path := tmp_path / "matrix.npy", frame.to_numpy())
    for source in (frame.to_numpy(), path):
        graph, warning = load(source)
        assert size_of(graph) == (6, 8, 8)
        assert "values were not read as weights" in warning


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.ones((2, 5)), "has the shape"),
        (np.array(EDGES[:3]), "adjacency matrix or 3 edges"),
        ([(1, 2), 3], "not 3"),
        ([([1], 2)], "a node's id"),
        (FRAME[:0], "no edges"),
        (FRAME.assign(weight="heavy"), "weight"),
        (nx.Graph([(1, 2, {"a": 2, "b": 3})]), "could be 'a' or 'b'"),
    ],
)
def test_bad_objects(source, message):
    with pytest.raises(JabejaError, match=message):
        as_graph(source, weights=True)


def test_an_attribute_that_is_dropped_is_named_and_can_be_had(tmp_path):
    network = nx.Graph([(p, q, {"capacity": w, "kind": "road"}) for p, q, w in EDGES])
    nx.write_graphml(network, path := tmp_path / "flows")
    for source in (network, path):
        graph, warning = load(source)
        assert graph.weights is None
        assert "'capacity' was not read as weights" in warning
        assert size_of(as_graph(source, weights=True)) == (6, 8, 45)
        assert size_of(as_graph(source, columns=["source", "target", "capacity"]))[2] == 45


def test_node_weights_count(tmp_path):
    network = nx.path_graph(4)
    nx.set_node_attributes(network, {0: 5, 1: 3, 2: 1}, "weight")
    nx.write_gml(network, path := tmp_path / "heavy")
    for source in (network, path, igraph.Graph.from_networkx(network)):
        assert as_graph(source).node_weights.tolist() == [5, 3, 1, 1]
        assert as_graph(source, weights=False).node_weights is None
    network.nodes[0]["weight"] = 0.25
    graph, warning = load(network)
    assert (graph.node_weights.tolist(), "by 100" in warning) == ([25, 300, 100, 100], True)
    network.nodes[0]["weight"] = -1
    with pytest.raises(JabejaError, match="node '0' has the weight '-1'"):
        as_graph(network)


def workbook(path, **sheets):
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    return path


def test_a_workbooks_sheets(tmp_path):
    path, nodes = tmp_path / "w.xlsx", pd.DataFrame({"Id": [*NETWORK, "gus"], "Age": 30})
    assert size_of(load_graph(workbook(path, Nodes=nodes, Sheet2=FRAME))) == (7, 8, 45)
    matrix = nx.to_pandas_adjacency(NETWORK).replace(0, None).reset_index(names="")
    assert edges_of(load_graph(workbook(path, Sheet1=matrix), weights=True)) == NAMED
    with pytest.raises(JabejaError, match="on the sheet 'May' or 'June'"):
        load_graph(workbook(path, May=FRAME, June=FRAME))


def changed_workbook(old, new):
    with zipfile.ZipFile(INPUTS / "workbook.xlsx") as archive:
        return zipped({name: archive.read(name).replace(old, new) for name in archive.namelist()})


def test_the_limits_hold_for_xml_workbooks_and_parquet(saved, tmp_path, monkeypatch):
    FRAME.to_parquet(parquet := tmp_path / "edges")
    for content, message in [
        ('<!DOCTYPE g [<!ENTITY a "b">]>\n<graphml></graphml>', "entities are not read"),
        (changed_workbook(b'r="C18"', b'r="XFD1000000"'), "16,384 columns is above the limit"),
        (changed_workbook(b"<sheetData>", b"<sheetData>" + b" " * 2**26), "inflates beyond"),
    ]:
        with pytest.raises(JabejaError, match=message):
            load_graph(saved(content))
    monkeypatch.setattr(limits, "MAX_EDGES", 7)
    for path in (INPUTS / "network.graphml", INPUTS / "network.gexf", parquet):
        with pytest.raises(JabejaError, match="edges are above the limit"):
            load_graph(path)


def test_nothing_is_unpickled_and_no_index_is_trusted(tmp_path):
    np.savez(path := tmp_path / "a.npz", np.array([[{}, {}]] * 2, dtype=object))
    with pytest.raises(JabejaError, match="allow_pickle=False"):
        load_graph(path)
    matrix = scipy.sparse.csr_array(np.eye(3))
    matrix.indices[0] = 10**6
    scipy.sparse.save_npz(path, matrix)
    with pytest.raises(JabejaError, match="cannot be read"):
        load_graph(path)


@pytest.mark.parametrize(
    ("file", "package", "extra"),
    [("network.gexf", "networkx", "networkx"), ("workbook.xlsx", "openpyxl", "excel")],
)
def test_a_missing_extra_is_one_line(monkeypatch, file, package, extra):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(JabejaError, match=rf"needs {package}: run pip install .*\[{extra}\]"):
        load_graph(INPUTS / file)
