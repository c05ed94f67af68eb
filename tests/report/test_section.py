import re
from dataclasses import replace
from importlib import import_module

import pytest

from jabeja.config.command_line import read_request
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.graphs.suites import suites
from jabeja.report.sections.section import Section, Selector
from jabeja.report.view_table import VIEWS
from jabeja.runs.documents import names_in
from jabeja.runs.grid import Sweep, load_sweep


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"titel": "x"}, "did you mean 'title'"),
        ({"show": "table"}, "`show` must be a list"),
        ({"show": ["curve"]}, "did you mean 'curves'"),
        ({"show": [{"curves": "exp"}]}, "expected settings such as"),
        ({"show": [["table"]]}, "unknown view"),
        ({"names": {"a": {"anealing": "exp"}}}, "did you mean 'annealing'"),
        ({"within": [{"a": 1}]}, "unknown setting"),
        ({"apart": ["imbalanc"]}, "did you mean 'imbalance'"),
        ({"columns": ["mean_cut"]}, "did you mean 'mean cut'"),
        ({"max_repeats": 5}, "needs a `subject`"),
        ({"part_of": "mian"}, "did you mean 'main'"),
        ({"claims": [{"text": "x", "better": {}}]}, "a claim has `text`"),
    ],
)
def test_a_mistake_gets_one_line_with_the_sweeps_name(report, message):
    with pytest.raises(JabejaError, match=f"^sweep mine, under `report`: .*{message}"):
        Section.of(Sweep("mine", report=report))


def test_every_view_that_a_file_may_name_exists():
    for name, view in VIEWS.items():
        assert callable(getattr(import_module(f"jabeja.report.views.{view.module}"), name))


def test_a_case_with_its_own_graphs_runs_on_no_others():
    sweep = Sweep(grid={"graph": "x"}, cases=[{"T": 1}, {"graph": ["a", "c"], "T": 2}])
    points = Section.of(sweep).on(["a", "b"]).points()
    assert [(point["graph"], point["T"]) for point in points] == [("a", 1), ("b", 1), ("a", 2)]


@pytest.mark.parametrize(
    "graphs", ["3elt,add20", "choice(add20,3elt)", "glob([3elt,add2*])", '["choice(3elt)", add20]']
)
def test_a_case_may_name_its_graphs_as_the_command_line_does(tmp_path, graphs):
    (file := tmp_path / "mine.yaml").write_text(f"cases:\n  - graph: {graphs}\n")
    sweep = Section.of(load_sweep(str(file))).on(["3elt", "mesh", "add20"])
    points = replace(read_request([]), sweep=sweep).points()
    assert [point["graph"] for point in points] == ["3elt", "add20"]


def test_a_case_may_name_a_suite():
    name, graphs = next(iter(suites().items()))
    points = Section.of(Sweep(cases=[{"graph": name}])).on([graphs[0], "other"]).points()
    assert points == [{"graph": graphs[0]}]


def test_selectors():
    selector = Selector.of([{"T": [1, 2], "preset": "*-wide"}, {"acceptance": "my.py:rule"}])
    assert selector.matches({"T": 2.0, "preset": "a-wide"})
    assert selector.matches({"acceptance": "my.py:rule@0123456789"})
    assert not selector.matches({"T": 2.0})
    assert Selector.of({"params": {"beta": 2}}).matches({"params.beta": 2.0})
    assert Selector.of({"algorithm": "code/my.py:f"}).matches({"algorithm": "my.py:f@01"})


def test_a_former_name_of_a_view_still_works():
    assert Section.of(Sweep(report={"show": ["targets"]})).show[0][0] == "equal_time"


@pytest.mark.parametrize("name", names_in([bundled("sweeps")]))
def test_bundled_sections_have_no_figure_in_their_prose_and_the_papers_have_ten_seeds(name):
    found = Section.of(load_sweep(name))
    assert found.sweep.repeats == 10 or found.part_of != "main"
    assert found.text
    assert not re.search(r"\d", found.title + found.text)
