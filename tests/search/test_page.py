"""`jabeja report search=NAME`."""

import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import optuna
import pytest

from jabeja.api.tuning import tune
from jabeja.report.render import style
from tests.search.helpers import QUICK, studies, write_ring
from tests.support import read_csv

BEGUN = Path(__file__).parent.parent / "fixtures" / "half-study-1"


@pytest.fixture
def page(jabeja, monkeypatch):
    """Writes a study's page, and gives its text and its figures, which are not rendered."""
    figures = {}
    monkeypatch.setattr(style, "encode", lambda figure, *_, **__: figures.setdefault(figure, b""))

    def write(name, *more):
        result = jabeja("report out=page", f"search={name}", *more)
        assert result.status == 0, result.err
        return Path("page/README.md").read_text(encoding="utf-8"), list(figures)

    return write


def points(panel):
    return {tuple(point) for line in panel.lines for point in line.get_xydata().tolist()}


def test_the_page_draws_the_studys_own_numbers_without_its_graph(jabeja, page):
    write_ring(Path("ring.graph"))
    jabeja(QUICK, "search.trials=12", "search.name=s", "policy=hybrid,random", "rounds=60")
    Path("ring.graph").unlink()
    text, (convergence, progress, importance, slices) = page("s")
    assert "The ablation needs new runs, which cannot be made" in text
    trials = studies()["s"]
    assert "12 trials of `tpe` on ring, with `k=4 " in text
    assert "has 12 trials" in text
    assert "a limit of" not in text
    ranges = {row["key"]: row["values"] for row in read_csv("page/tables/space-ranges.csv")}
    assert (ranges["policy"], ranges["alpha"]) == ("hybrid,random", "0.3 to 12, on a log scale")

    table = read_csv("page/tables/winner-held-out.csv")
    ends = [line.get_ydata()[-1] for line in convergence.axes[0].lines]
    assert ends == pytest.approx([float(row["mean_cut"]) for row in table])
    assert (len(table), table[1]["settings"]) == (2, "defaults")

    seconds = np.cumsum([trial.system_attrs["jabeja"]["seconds"] for trial in trials])
    assert points(progress.axes[0]) >= set(zip(seconds, (t.value for t in trials), strict=True))
    shares = [float(row["share"]) for row in read_csv("page/tables/importance-shares.csv")]
    assert [bar.get_width() for bar in importance.axes[0].patches] == pytest.approx(shares)

    panels = {panel.get_title(): panel for panel in slices.axes}
    assert panels.keys() == trials[-1].params.keys()
    assert panels["1 - delta"].get_xscale() == "log"
    assert points(panels["1 - delta"]) == {(t.params["1 - delta"], t.value) for t in trials}
    names = {row["parameter"] for row in read_csv("page/tables/importance-shares.csv")}
    assert names == {"alpha", "T", "delta", "restart", "policy"}


def test_the_best_trial_is_marked_although_the_defaults_are_kept(jabeja, page):
    write_ring(Path("ring.graph"))
    alike = "T=1 delta=0.9 alpha=2 restart=100,200 k=2,4 search.combine=true"  # None restarts.
    result = jabeja(f"{QUICK} {alike} search.budget=20 search.name=s")
    assert "keeps the defaults" in " ".join(result.out.split())
    Path("ring.graph").unlink()
    text, (_, progress, *_) = page("s")
    assert "`k=2,4 " in text
    assert "a limit of 20 runs" in text
    assert "ran on only some of the instances" in text
    (star,) = (line for line in progress.axes[0].lines if line.get_marker() == "*")
    assert len(star.get_xydata()) == 1
    assert "best trial" in [each.get_text() for each in progress.legends[0].texts]


def test_a_study_of_the_first_release_gets_its_runs_from_its_preset(page, tmp_path):
    shutil.copytree(BEGUN, tmp_path, dirs_exist_ok=True)
    text, figures = page("named", "results=.")
    assert len(figures) == 5
    assert "by the clock" in text
    winner, defaults = read_csv("page/tables/winner-held-out.csv")
    assert float(winner["T"]) != float(defaults["T"]) == 2

    Path("ring.graph").unlink()
    assert (
        "The runs of the winner and the defaults are not at hand" in page("named", "results=.")[0]
    )


def test_any_optuna_study_gets_a_page_in_which_names_stay_text(page):
    def objective(trial):
        x = trial.suggest_float("$x^$", 0, 1)
        return -x if trial.suggest_categorical("<b>", ["*a*", None, 3]) else x

    url = "sqlite:///other.db"
    sampler = optuna.samplers.RandomSampler(0)
    study = optuna.create_study(
        storage=url, study_name="<i>", direction="maximize", sampler=sampler
    )
    study.optimize(objective, 9)
    text, (progress, *others) = page("'<i>'", f"search.storage={url}")
    assert ("<i>" in text.replace("\\<i\\>", ""), len(others)) == (False, 2)
    assert progress.axes[0].lines[-1].get_ydata()[-1] == study.best_value


def test_an_unknown_study_gets_the_nearest_name(jabeja, tmp_path):
    shutil.copytree(BEGUN, tmp_path, dirs_exist_ok=True)
    assert "did you mean 'named'" in jabeja("report search=nmaed results=.").err
    assert "the latest are " in jabeja("report search=zzz results=.").err


@pytest.mark.slow
def test_the_ablation_of_a_front_has_both_objectives(jabeja, page):
    write_ring(Path("ring.graph"))
    jabeja(
        QUICK,
        "search=guided",
        "search.trials=12",
        "search.name=s",
        "rounds=60",
        "search.pareto=true",
    )
    text, _ = page("s")
    held_out = read_csv("page/tables/winner-held-out.csv")
    first, *_, last = read_csv("page/tables/ablation-steps.csv")
    swaps = [held_out[-1]["mean_swaps"], held_out[0]["mean_swaps"]]
    assert [first["second_mean"], last["second_mean"]] == swaps
    assert "| change | edge cut | swaps |" in text


@pytest.mark.slow
def test_the_ablation_leads_from_the_defaults_held_out_mean_to_the_winners(jabeja, page):
    write_ring(Path("ring.graph"))
    jabeja(QUICK, "search.trials=12", "search.name=s", "rounds=60")
    page("s")
    winner, defaults = read_csv("page/tables/winner-held-out.csv")
    first, *_, last = steps = read_csv("page/tables/ablation-steps.csv")
    assert (first["mean"], last["mean"]) == (defaults["mean_cut"], winner["mean_cut"])
    changes = dict(word.split("=") for step in steps[1:] for word in step["change"].split())
    assert {key: float(x) for key, x in changes.items()} == {k: float(winner[k]) for k in changes}
    assert changes.keys() >= {"alpha", "T", "delta"}

    write_ring(Path("ring.graph"), nodes=44)
    assert "is no longer what the search had" in page("s")[0]


@pytest.mark.slow
def test_a_front_is_drawn_with_its_held_out_means(jabeja, page):
    write_ring(Path("ring.graph"))
    fixed = "T=0.1 delta=0.9 alpha=2 restart=0 rounds=choice(1,3,15)"
    jabeja(f"{QUICK} {fixed} search.objective=[edge_cut,swaps] search.trials=8 search.name=s")
    trials, held_out = page("s")[1][0].axes[:2]
    assert points(trials) == {tuple(reversed(trial.values)) for trial in studies()["s"]}
    table = read_csv("page/tables/winner-held-out.csv")
    assert points(held_out) >= {(float(r["mean_swaps"]), float(r["mean_cut"])) for r in table}


@pytest.mark.slow
def test_the_page_says_that_an_object_from_python_allows_no_ablation(page):
    tune(nx.grid_2d_graph(16, 16), annealing="exp", rounds=200, trials=4, search={"name": "s"})
    assert "came from Python" in page("s")[0]
