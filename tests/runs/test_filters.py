"""A filter selects the runs that it names, and no others: `--delete` rests on that."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.runs.filters import select
from jabeja.runs.record import Run

NAMES = st.lists(st.text("ab.[]@:2", min_size=1, max_size=5), min_size=2, max_size=8, unique=True)


def selected(key, stored, wanted):
    """Selects among runs that differ in one column, and returns their values of it."""

    def run(value):
        columns = {"graph": "g", "algorithm": "jabeja", key: value}
        graph, algorithm = columns.pop("graph"), columns.pop("algorithm")
        return Run("id", graph, "", algorithm, "1", columns, {}, "", {})

    store = SimpleNamespace(all=lambda: list(map(run, stored)))
    return [each.row()[key] for each in select(store, {key: [wanted]})]


@pytest.mark.parametrize("key", ["graph", "params.x"])
@given(NAMES)
def test_a_stored_name_selects_itself_alone(key, names):
    assert selected(key, names, names[0]) == names[:1]


@given(NAMES)
def test_a_text_that_no_run_has_selects_none(names):
    assert not selected("params.x", names[1:], names[0])


@pytest.mark.parametrize(
    ("key", "wanted", "expected"),
    [
        ("algorithm", "metis.py:mine", ["metis.py:mine@01"]),
        ("algorithm", "tools/metis.py:mine@01", ["metis.py:mine@01"]),
        ("algorithm", "metis.py:mine@02", []),
        ("algorithm", "metis.py", []),
        ("algorithm", "tools/metis", []),
        ("algorithm", "metis", ["metis"]),
        ("graph", "road.v2", ["road.v2"]),
        ("graph", "road.v3", []),
        ("graph", "road.v2.txt", ["road.v2"]),
        ("graph", "data/road.graph.gz", ["road"]),
        ("graph", "road*", ["road", "road.v2"]),
    ],
)
def test_a_file_is_found_by_its_own_name_and_not_by_a_part_of_it(key, wanted, expected):
    stored = {"algorithm": ["metis", "metis.py:mine@01"], "graph": ["road", "road.v2"]}[key]
    assert selected(key, stored, wanted) == expected
