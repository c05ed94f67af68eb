import pytest

from jabeja.core.errors import suggestion, unknown
from jabeja.runs.keys import KEYS

NAMES = [*KEYS, "jobs", "repeats", "trace", "partition", "search.storage"]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("parts", "k"),
        ("num_parts", "k"),
        ("temperature", "T"),
        ("temprature", "T"),
        ("threads", "jobs"),
        ("epsilon", "imbalance"),
        ("detla", "delta"),
        ("alfa", "alpha"),
        ("neighbour_sample", "neighbor_sample"),
        ("storage", "search.storage"),
        ("verbose", None),
        ("foo", None),
    ],
)
def test_a_suggestion_goes_by_meaning_and_then_by_spelling(typed, meant):
    assert suggestion(typed, NAMES) == meant


def test_only_a_short_list_of_names_is_spelled_out():
    assert str(unknown("policy", "x", ["local", "hybrid"])).endswith("choose from local, hybrid")
    assert len(str(unknown("key", "verbose", NAMES))) < 80
