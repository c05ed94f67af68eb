import pytest

from jabeja.graphs import load_graph


@pytest.fixture(scope="session")
def graph():
    return load_graph("small-world")
