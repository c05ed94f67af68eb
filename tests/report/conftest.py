from functools import partial

import pytest

from jabeja.report.render import style
from jabeja.report.render.document import Figure
from jabeja.report.views import show
from jabeja.runs.store import Store
from tests.report.helpers import experiment_of


@pytest.fixture
def experiment(tmp_path):
    """Makes an experiment from runs, which it stores, and the keys of a `report:` mapping."""
    with Store(tmp_path / "results") as store:
        yield partial(experiment_of, store=store)


@pytest.fixture
def drawn():
    """Gives the Matplotlib figures of a view."""

    def draw(view, experiment):
        with style.theme():
            return [each.drawing for each in show(view, experiment) if isinstance(each, Figure)]

    return draw


@pytest.fixture
def undrawn(monkeypatch):
    """Lists the figures that get written, and spares the time that it takes to draw them."""
    figures = {}
    monkeypatch.setattr(style, "encode", lambda figure, *_, **__: figures.setdefault(figure, b""))
    return figures
