"""A sweep that cannot run as it was typed says what would."""

from pathlib import Path

import pytest

from tests.support import assert_one_line_error

LAYERS = "def layers(graph, k, steps=(1, 2), shift=None):\n    pass\n"


@pytest.mark.parametrize(
    "argument", ["params.steps=[1,2],[3]", "params.steps=3", "params.shift=[1]"]
)
def test_a_list_cannot_be_a_param(jabeja, argument):
    Path("own.py").write_text(LAYERS)
    result = jabeja(f"sweep -m algorithm=own.py:layers {argument} dry_run=true")
    assert_one_line_error(result, argument.partition("=")[0], "a list cannot be a param")


@pytest.mark.parametrize("grid", ["T=1,2 T_min=1,1.5", "k=2,99999"])
def test_an_invalid_point_of_a_grid_names_where(jabeja, grid):
    assert_one_line_error(jabeja(f"sweep -m {grid}"), "out of range", "where=")
    sifted = jabeja(f"sweep -m {grid} dry_run=true", "where=T >= T_min and k < 9")
    assert (sifted.status, "leaves out 1 of" in sifted.err) == (0, True)


@pytest.mark.parametrize("line", ["T=0.5", "k=2,3 rank=scor", "graph=mesh,absent.graph"])
def test_an_error_that_where_cannot_mend_does_not_name_it(jabeja, line):
    result = jabeja(f"sweep -m {line}")
    assert (result.status, "where=" in result.err) == (2, False)


def test_the_help_has_the_settings_of_a_named_algorithm(jabeja):
    assert "  effort=" in jabeja("sweep algorithm=multilevel --help").out
