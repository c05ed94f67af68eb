import http.client
import json
import shutil
import signal
import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage
from tests.search.helpers import started, studies

FIXTURE = Path(__file__).parent.parent / "fixtures" / "study-1"
OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return shutil.copytree(FIXTURE, tmp_path_factory.mktemp("dashboard") / "my results")


@pytest.fixture(scope="module")
def address(results):
    with started("dashboard port=0 --no-browser", f"results={results}") as process:
        url = process.stdout.readline().strip()
        assert url.startswith("http://127.0.0.1:"), process.communicate()
        yield url
        if sys.platform != "win32":
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=10) == 0


@pytest.fixture
def page(address, missing):
    if not (browser := next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)):
        missing("needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser, args=OFFLINE).new_page()
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.set_default_timeout(120_000)
        yield page


@pytest.mark.slow
def test_a_browser_shows_the_history_the_importances_and_a_trials_real_values(address, page):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address)
    page.get_by_text("kept").click()
    page.locator("#plot-history .scatterlayer .point").first.wait_for(state="attached")
    for key in ("alpha", "delta", "restart"):
        page.locator("#graph-hyperparameter-importances .ytick", has_text=key).wait_for()

    page.locator("a[href$='/trials']").click()
    page.get_by_text("Intermediate Values").first.wait_for()
    header, first = (FIXTURE / "kept.trials.csv").read_text().splitlines()[:2]
    delta = dict(zip(header.split(","), first.split(","), strict=True))["delta"]
    for text in (f"delta {delta}", "swaps", "migrations"):
        page.get_by_text(text).first.wait_for()
    assert errors == []


@pytest.mark.slow
def test_the_contour_plot_puts_each_complete_trial_at_its_own_place(address, page, results):
    page.goto(address)
    page.get_by_text("kept").click()
    page.locator("a[href$='/analytics']").click()
    page.locator("#graph-contour .scatterlayer .point").first.wait_for(state="attached")
    drawn = page.evaluate(
        """() => { const plot = document.getElementById("graph-contour");
                   return [plot.data[1].x, plot.data[1].y]; }"""
    )
    (trials,) = studies(f"sqlite:///{results}/studies.sqlite").values()
    complete = [trial.params for trial in trials if trial.state.name == "COMPLETE"]
    assert complete != [trial.params for trial in trials[: len(complete)]]
    columns = [[params[name] for params in complete] for name in complete[0]]
    assert all(axis in columns for axis in drawn)


def test_its_importances_are_the_reports(address, results):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", "/api/studies/1/param_importances")
    (served,) = json.load(connection.getresponse())["param_importances"]
    connection.close()
    with Storage(results, create=False) as storage:
        shares = read_history(storage, "kept").importance().shares
    assert len(shares) == 5
    assert {each["name"]: each["importance"] for each in served} == pytest.approx(shares)


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("elsewhere.example", 403)])
def test_it_answers_only_to_this_machines_names(address, host, status):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", "/api/studies", headers={"Host": host})
    assert connection.getresponse().status == status
    connection.close()


def test_a_taken_port_gets_one_line(jabeja, results):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = jabeja("dashboard", f"results={results}", f"port={other.getsockname()[1]}")
    assert (result.status, "choose another port=" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "has no studies yet"),
        ("port=70000", "out of range"),
        ("port=-1", "out of range"),
        ("storage=sqlite://", "did you mean 'search.storage'"),
        ("postgresql://me:secret@127.0.0.1/db?a=b", "expected results=FOLDER"),
    ],
)
def test_a_bad_request_gets_one_line_and_creates_nothing(jabeja, words, cause):
    result = jabeja(f"dashboard {words}")
    assert (result.status, result.err.count("\n"), cause in result.err) == (2, 1, True)
    assert list(Path().iterdir()) == []
