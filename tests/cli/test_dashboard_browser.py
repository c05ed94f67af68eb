"""The dashboard in Chromium: each button that changes something, and the points of each plot."""

import math
import re
import shutil
import signal
import sys
from pathlib import Path

import optuna
import optuna_dashboard
import pytest

from jabeja import load_runs
from tests.search.helpers import QUICK, started, studies, write_ring

pytestmark = pytest.mark.slow

URL = "sqlite:///results/studies.sqlite"
SEARCH = f"{QUICK} rounds=60 search.trials=24 search.name=first"
OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--enable-unsafe-swiftshader",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip


@pytest.fixture
def page(jabeja, missing):
    """The dashboard's first page, on a folder with the study `first`. No script may fail."""
    if not (browser := next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)):
        missing("needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    write_ring(Path("ring.graph"))
    assert jabeja(SEARCH).status == 0
    with started("dashboard port=0 --no-browser") as process, sync_playwright() as playwright:
        address, errors = process.stdout.readline().strip(), []
        assert address.startswith("http://127.0.0.1:"), process.communicate()
        page = playwright.chromium.launch(executable_path=browser, args=OFFLINE).new_page()
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.on("pageerror", lambda error: errors.append(error))
        page.set_default_timeout(120_000)
        page.goto(address)
        yield page
        assert errors == []
        if sys.platform != "win32":
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=10) == 0


def open_tab(page, tab, study="first"):
    page.get_by_text(study).first.click()
    if tab:
        page.locator(f"a[href$='/{tab}']").click()


def card_of(page, name):
    return page.locator(".MuiCard-root", has_text=name)


def press(page, label):
    page.get_by_role("dialog").get_by_role("button", name=label).click()


def test_create_and_delete(jabeja, page):
    page.get_by_role("button", name="Create").click()
    page.get_by_role("dialog").get_by_role("textbox").fill("scratch")
    press(page, "Create")
    card_of(page, "scratch").get_by_label("delete study").click()
    press(page, "Yes")
    page.get_by_text("Success to delete").wait_for()
    card_of(page, "scratch").wait_for(state="detached")
    assert list(studies()) == ["first"]

    assert jabeja(QUICK, "search.name=second", "search.trials=2").status == 0
    page.get_by_role("button", name="Reload").click()
    card_of(page, "3. second").wait_for()


def test_rename(jabeja, page):
    for name, answer in (("my study", "also names files"), ("better", "Renamed the study")):
        card_of(page, "first").get_by_label("rename study").click()
        page.get_by_text("The study keeps all that it has").wait_for()
        page.get_by_role("dialog").get_by_role("textbox").fill(name)
        page.wait_for_timeout(100)
        press(page, "Rename")
        page.get_by_text(answer).wait_for()
    open_tab(page, "", "better")
    page.get_by_role("banner").get_by_text(
        re.compile(r"better \(id=1\) · Trial \d+ won")
    ).wait_for()
    page.locator("#plot-history .ytitle", has_text="edge cut").wait_for()
    assert "Study better: 24 of 24" in jabeja(SEARCH).err


def save_note(page, addition):
    page.get_by_test_id("EditIcon").first.click()
    editor = page.locator("textarea:visible").first
    editor.fill(f"{editor.input_value()}\n\n{addition}")
    page.get_by_role("button", name="Save").click()
    page.locator("p", has_text=addition).wait_for()


def test_a_note_is_saved_twice_on_a_study_and_on_a_trial(page):
    open_tab(page, "note")
    page.get_by_role("heading", name="Who won").wait_for()
    for addition in ("My first thought.", "My second thought."):
        save_note(page, addition)
    note = optuna_dashboard.get_note(optuna.load_study(study_name="first", storage=URL))
    assert (note.count("Who won"), note.count("thought.")) == (1, 2)

    page.locator("a[href$='/trials']").click()
    page.get_by_text(studies()["first"][0].user_attrs["command"]).wait_for()
    for addition in ("On a trial.", "And again."):
        save_note(page, addition)


def test_a_trial_that_was_left_running_is_failed(page):
    optuna.load_study(study_name="first", storage=URL).ask()
    page.goto(f"{page.url}/studies/1/trials?numbers=24")
    page.get_by_role("button", name="Fail Trial").click()
    page.get_by_text("Successfully updated trial").wait_for()
    assert studies()["first"][24].state.name == "FAIL"


def traces(page, plot):
    """What a plot shows, once it shows anything."""
    data = f"document.getElementById('{plot}')?.data"
    page.wait_for_function(f"{data}?.some(trace => (trace.x ?? trace.dimensions).length > 0)")
    return page.evaluate(data)


def points(*traces):
    """The points of some traces of dots, leaving out lines."""
    dots = (trace for trace in traces if trace["mode"] == "markers")
    return sorted(point for trace in dots for point in zip(trace["x"], trace["y"], strict=True))


def choose(page, heading, axis, option):
    card = page.locator(".MuiPaper-root", has=page.get_by_role("heading", name=heading, exact=True))
    card.last.locator("fieldset", has_text=axis).get_by_role("combobox").first.click()
    page.get_by_role("option", name=option, exact=True).click()
    page.get_by_role("listbox").wait_for(state="detached")


def test_the_first_tab_has_the_winner_and_every_trial(page):
    trials, shown = (
        studies()["first"],
        optuna.load_study(study_name="first", storage=URL).user_attrs,
    )
    open_tab(page, "")
    winner = shown["winner"]["trial"]
    page.get_by_role("banner").get_by_text(f"Trial {winner} won").wait_for()
    page.get_by_text(f"Best Trial (number={winner})").wait_for()
    assert points(*traces(page, "plot-history")) == [(t.number, t.value) for t in trials]
    steps = {tuple(trace["y"]) for trace in traces(page, "graph-intermediate-values")}
    assert steps == {tuple(trial.intermediate_values.values()) for trial in trials}
    (bars,) = traces(page, "graph-hyperparameter-importances")
    assert set(bars["y"]) == {"alpha", "T", "delta", "restart"}
    bars = {
        n: ms for t in traces(page, "graph-timeline") for n, ms in zip(t["y"], t["x"], strict=True)
    }
    took = {trial.number: 1000 * trial.duration.total_seconds() for trial in trials}
    assert bars == pytest.approx(took, abs=2)


def test_the_plots_of_parameters_have_each_trial_at_its_own_place(page):
    trials = studies()["first"]
    complete = [trial for trial in trials if trial.state.name == "COMPLETE"]
    assert complete != trials[: len(complete)]
    assert any(trial.params["restart"] == 0 for trial in complete)
    places = sorted((trial.params["restart"], trial.params["T"]) for trial in complete)
    open_tab(page, "analytics")

    choose(page, "Slice", "Parameter", "Param restart")
    assert points(*traces(page, "plot-slice")) == sorted(
        (t.params["restart"], t.value) for t in trials
    )
    (edf,) = traces(page, "plot-edf-0")
    assert (min(edf["x"]), max(edf["x"])) == pytest.approx(
        (min(t.value for t in trials), max(t.value for t in trials))
    )

    choose(page, "Rank", "x:", "restart")
    ranked = traces(page, "graph-rank")[1]
    assert points(ranked) == places
    best = min(complete, key=lambda trial: trial.value)
    colours = dict(
        zip(zip(ranked["x"], ranked["y"], strict=True), ranked["marker"]["color"], strict=True)
    )
    assert colours[best.params["restart"], best.params["T"]] == min(colours.values())

    surface = traces(page, "graph-contour")[0]
    tried = [trial.params["1 - delta"] for trial in complete]
    decades = math.log10(surface["x"][-1] / surface["x"][0])
    assert decades == pytest.approx(1.1 * math.log10(max(tried) / min(tried)))
    choose(page, "Contour", "x:", "restart")
    surface, dots, _ = traces(page, "graph-contour")
    assert points(dots) == places
    painted = [value for row in surface["z"] for value in row if value is not None]
    assert 0 < len(painted) < len(surface["x"]) * len(surface["y"]) / 2
    assert best.value - 1e-9 <= min(painted) < best.value * 1.1


def test_the_parallel_coordinates_and_the_pareto_front_have_the_trials(jabeja, page):
    assert jabeja(QUICK, "search.pareto=true", "search.trials=12", "search.name=front").status == 0
    trials = studies()["front"]
    page.get_by_role("button", name="Reload").click()
    open_tab(page, "", "front")
    drawn = set(points(*traces(page, "graph-pareto-front")))
    assert {tuple(t.values) for t in trials if t.state.name == "COMPLETE"} <= drawn
    assert drawn <= {tuple(trial.values) for trial in trials}
    page.get_by_title("Smart Selection").click()
    axes = {
        each["label"]: each["values"]
        for each in traces(page, "plot-parallel-coordinate")[0]["dimensions"]
    }
    assert axes["restart"] == [trial.params["restart"] for trial in trials]


def test_a_sweep_has_its_plots_and_cannot_be_deleted(jabeja, page):
    words = "sweep -m graph=planted rounds=30 repeats=2 T=1,1.5,2 alpha=1,2,3 policy=local,hybrid"
    assert jabeja(words, "name=grid").status == 0
    runs = load_runs(sweep="grid")
    means = runs.groupby(["T", "alpha", "policy"], as_index=False)["edge_cut"].mean()
    page.get_by_role("button", name="Reload").click()
    card_of(page, "grid").get_by_label("delete study").click()
    press(page, "Yes")
    page.get_by_text(re.compile("Failed to delete.*jabeja history NAME --delete")).wait_for()
    card_of(page, "grid").get_by_label("rename study").click()
    page.get_by_text("A sweep cannot be renamed here").wait_for()
    press(page, "Cancel")

    open_tab(page, "analytics", "grid")
    page.get_by_role("banner").get_by_text(f"Best mean: cut {means['edge_cut'].min():g}").wait_for()
    choose(page, "Slice", "Parameter", "Param T")
    assert points(*traces(page, "plot-slice")) == sorted(means[["T", "edge_cut"]].itertuples(False))
    choose(page, "Contour", "x:", "T")
    choose(page, "Contour", "y:", "alpha")
    surface, dots, _ = traces(page, "graph-contour")
    assert points(dots) == sorted(means[["T", "alpha"]].itertuples(False))
    assert any(value is not None for row in surface["z"] for value in row)
    page.get_by_title("Smart Selection").click()
    axes = traces(page, "plot-parallel-coordinate")[0]["dimensions"]
    assert {axis["label"]: len(axis["values"]) for axis in axes[1:]} == dict.fromkeys(
        ["T", "alpha", "policy"], len(means)
    )
    assert load_runs(sweep="grid").equals(runs)
