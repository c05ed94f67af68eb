import numpy as np
import pytest
import scipy.io
import scipy.sparse

from jabeja.core.errors import JabejaError
from jabeja.graphs import load_graph
from tests.graphs.helpers import edges_of, load

GENERAL = "%%MatrixMarket matrix coordinate real general\n"


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_what_scipy_writes(tmp_path, form, symmetry):
    lower = np.array([[0, 0, 0, 0], [2.5, 0, 0, 0], [0, 0, 0, 0], [4, 3, 0, 0]])
    matrix = lower - lower.T if symmetry == "skew-symmetric" else lower + lower.T
    scipy.io.mmwrite(path := tmp_path / "m.mtx", form(matrix), symmetry=symmetry)
    graph, warning = load(path)
    assert (graph.nodes, edges_of(graph)) == (4, {(1, 2): 1, (1, 4): 1, (2, 4): 1})
    assert warning.endswith(
        "m.mtx: the matrix's values were not read as weights (to use them, set graph_weights=true)"
    )
    assert edges_of(load_graph(path, weights=True)) == {(1, 2): 2.5, (1, 4): 4, (2, 4): 3}


def test_changes_are_said_once_and_explicit_zeros_count(saved):
    graph, warning = load(saved(GENERAL + "3 3 4\n1 1 -5\n1 2 0\n2 3 1\n2 3 1\n"))
    assert edges_of(graph) == {(1, 2): 1, (2, 3): 1}
    for change in (
        "1 self-loop dropped",
        "made symmetric",
        "1 stored zero",
        "1 duplicate edge merged",
    ):
        assert change in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GENERAL + "3 3 2\n1 2 1\n", "line 3: truncated"),
        (GENERAL + "3 3 2\n1 2 1\n2 3", "line 4: expected 3 numbers"),
        (GENERAL + "3 3 1\n1 2 1\n2 3 1\n", "line 4: more entries"),
        (GENERAL + "3 3 2\n1 2 1\n%\n2 4 1\n", "line 5: index 4 is out of range"),
        (GENERAL + "3 3 2\n1 1 -1\n1 2 -2\n", "line 4: negative weight -2"),
        (GENERAL + "3 4 1\n1 2 1\n", "line 2: .* 3 by 4"),
        (GENERAL + f"{10**12} {10**12} 1\n1 2 1\n", "line 2: .* above the limit"),
        (GENERAL, "line 1: expected the size"),
        ("%%MatrixMarket vector coordinate real general\n3 1\n", "line 1: unknown kind"),
        ("%%MatrixMarket matrix coordinate complex general\n2 2 0\n", "line 1: complex"),
        (GENERAL + "3 3 2\n0 1 1\n2 3 1\n", "line 4: index 3 is out of range, as others count"),
    ],
)
def test_broken_files_get_line_and_cause(saved, content, message):
    with pytest.raises(JabejaError, match=message):
        load_graph(saved(content), weights=True)
