"""The dashboard's server, and what it does to the database. The next file has a browser."""

import re
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import optuna
import optuna_dashboard
import pytest

from jabeja import load_runs
from jabeja.search.dashboard.script import REPAIRS, SCRIPT
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage
from jabeja.search.study.study import Study
from tests.cli.dashboard import serving
from tests.search.helpers import QUICK, studies, write_ring
from tests.test_released import unpack

URL = "sqlite:///results/studies.sqlite"


@pytest.fixture
def commands(jabeja):
    """The commands of nine studies that an earlier release stored. The last has the id 9."""
    return unpack("half-study-3", "studies.sqlite")


@pytest.fixture
def ask(commands):
    with serving() as client:
        yield client


def sql(statement):
    with closing(sqlite3.connect("results/studies.sqlite")) as connection, connection:
        return connection.execute(statement).fetchall()


def everything():
    """The rows of every table but the one of the studies' names and ids."""
    tables = sql("SELECT name FROM sqlite_master WHERE type = 'table' AND name GLOB '[st]*_*'")
    return {name: sql(f"SELECT * FROM {name}") for (name,) in tables if name != "sqlite_sequence"}


@pytest.mark.parametrize("repair", REPAIRS, ids=lambda repair: repair.fault)
def test_each_repair_finds_its_places_in_the_script(repair):
    assert len(re.findall(repair.pattern, SCRIPT.read_bytes())) == repair.places


def test_no_id_is_used_twice_and_a_second_delete_harms_nothing(jabeja, commands):
    before = studies()
    with serving() as ask:
        assert studies() == before
        last_trial = max(trial._trial_id for trials in before.values() for trial in trials)
        assert ask("DELETE", "/api/studies/9") == (200, {})
        assert jabeja(QUICK, "search.name=new", "search.trials=2").status == 0
        assert ask("DELETE", "/api/studies/9")[0] == 404
    assert studies()["new"][0]._trial_id > last_trial
    assert list(studies().items())[:8] == list(before.items())[:8]
    assert sql("PRAGMA integrity_check") == [("ok",)]


def test_a_new_study_inherits_no_orphans_of_an_earlier_release(jabeja, commands):
    sql("DELETE FROM studies WHERE study_id = 9")
    assert "0 of 2 trials are done" in jabeja(QUICK, "search.name=new", "search.trials=2").err
    assert len(studies()["new"]) == 2


@pytest.mark.parametrize(("number", "line"), [(3, 2), (4, 3)], ids=["unnamed", "named"])
def test_a_renamed_study_keeps_everything_and_its_command_goes_on(jabeja, commands, number, line):
    assert jabeja(commands[line], "search.trials=11").status == 0
    old, before = list(studies())[number - 1], everything()
    with serving() as ask:
        status, summary = ask("POST", f"/api/studies/{number}/rename", {"study_name": "kept"})
    assert (status, summary["study_name"], summary["study_id"]) == (200, "kept", number)
    after = everything()
    assert after["study_system_attributes"].pop()[2] == "former names"
    assert {**after, "studies": 0} == {**before, "studies": 0}
    assert (
        Path("results/presets/kept.yaml").read_text()
        == Path(f"results/presets/{old}.yaml").read_text()
    )
    result = jabeja(commands[line], "search.trials=12")
    assert "Study kept: 11 of 12" in result.err
    assert f"It began under the name {old}." in result.err
    assert "12 of 12" in jabeja(commands[line], "search.trials=12", "search.name=kept").err
    assert len(studies()) == 9


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("../up", "also names files"),
        ("a b", "also names"),
        ("", "also names"),
        (7, "also names"),
        ("family", "already"),
    ],
)
def test_rename_refuses_what_search_name_would(ask, name, cause):
    before = list(studies())
    status, reply = ask("POST", "/api/studies/2/rename", {"study_name": name})
    assert (status, cause in reply["reason"], list(studies())) == (400, True, before)


def test_rename_takes_only_json_and_only_a_study_that_exists(ask):
    body = {"study_name": "x"}
    assert ask("POST", "/api/studies/2/rename", body, {"Content-Type": "text/plain"})[0] == 400
    assert "has been deleted" in ask("POST", "/api/studies/99/rename", body)[1]["reason"]
    assert "x" not in studies()


def during_the_second_batch(monkeypatch, action):
    add, calls = Study.add, []

    def add_after_the_action(study, *arguments):
        calls.append(study)
        if len(calls) == 2:
            action()
        return add(study, *arguments)

    monkeypatch.setattr(Study, "add", add_after_the_action)


def test_a_search_whose_study_is_deleted_says_so_and_leaves_no_orphans(jabeja, ask, monkeypatch):
    during_the_second_batch(monkeypatch, lambda: ask("DELETE", "/api/studies/10"))
    result = jabeja(QUICK, "search.name=s", "search.batch=2")
    assert (result.status, "study s was deleted while" in result.err) == (2, True)
    assert "damaged" not in result.err
    assert sql("SELECT * FROM trials WHERE study_id NOT IN (SELECT study_id FROM studies)") == []


def test_a_search_whose_study_is_renamed_goes_on_under_the_new_name(jabeja, ask, monkeypatch):
    rename = {"study_name": "t"}
    during_the_second_batch(monkeypatch, lambda: ask("POST", "/api/studies/10/rename", rename))
    result = jabeja(QUICK, "search.name=s", "search.batch=2", "search.trials=6")
    assert (result.status, "preset=t loads" in result.out) == (0, True)
    assert (len(studies()["t"]), "s" in studies()) == (6, False)


def test_postgresql_studies_are_renamed_and_deleted_too(jabeja, postgres, tmp_path):
    write_ring(tmp_path / "ring.graph")
    words = f"{QUICK} search.name=s search.trials=2 search.storage={postgres}"
    assert jabeja(words).status == 0
    with serving(postgres) as ask:
        assert ask("POST", "/api/studies/1/rename", {"study_name": "t"})[0] == 200
        assert "Study t: 2 of 2" in jabeja(words).err
        assert ask("DELETE", "/api/studies/1") == (200, {})


def test_text_typed_inside_our_note_outlives_the_next_verdict(jabeja, commands):
    study = optuna.load_study(study_name="plain", storage=URL)
    note = optuna_dashboard.get_note(study)
    optuna_dashboard.save_note(study, note.replace("## What is shown", "Mine.\n\n## What is shown"))
    assert jabeja(commands[1], "search.trials=12").status == 0
    note = optuna_dashboard.get_note(study)
    assert (note.count("Who won"), note.count("Mine."), "few complete" in note) == (1, 1, False)


def test_the_best_trial_is_the_winner_and_not_the_leader_of_the_race(ask):
    sql(
        """UPDATE study_user_attributes SET value_json = '{"trial": 9, "held-out cut": 1}'
           WHERE study_id = 2 AND key = 'winner'"""
    )
    assert optuna.load_study(study_name="plain", storage=URL).best_trial.number != 9
    _, detail = ask("GET", "/api/studies/2?after=10")
    assert [trial["number"] for trial in detail["best_trials"] + detail["trials"]] == [9, 10]
    shown = {each["key"]: each["value"] for each in detail["user_attrs"]}
    assert (next(iter(shown.items())), "guided" in shown["search"]) == (
        ("winner", "Trial 9 won"),
        True,
    )


def test_each_range_is_that_of_the_trials(ask):
    space = ask("GET", "/api/studies/2")[1]["union_search_space"]
    for each in space:
        values = [trial.params[each["name"]] for trial in studies()["plain"]]
        assert (each["distribution"]["low"], each["distribution"]["high"]) == (
            min(values),
            max(values),
        )
    assert len(space) == 5


def test_its_importances_are_the_reports(jabeja, commands, ask):
    assert jabeja(commands[5], "search.trials=12").status == 0
    _, served = ask("GET", "/api/studies/6/param_importances")[1]["param_importances"]
    with Storage("results", create=False) as storage:
        shares = read_history(storage, "front").importance(1).shares
    assert len(shares) == 4
    assert {each["name"]: each["importance"] for each in served} == pytest.approx(shares)


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("elsewhere.example", 403)])
def test_it_answers_only_to_this_machines_names(ask, host, status):
    assert ask("GET", "/api/studies", headers={"Host": host})[0] == status


def test_a_taken_port_gets_one_line(jabeja, commands):
    with socket.create_server(("127.0.0.1", 0)) as other:
        result = jabeja("dashboard", f"port={other.getsockname()[1]}")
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


SWEEP = "sweep -m graph=planted rounds=3 repeats=2 T=1,2 annealing=exp,linear name=grid"


def test_a_sweep_is_a_study_with_a_trial_for_each_configuration(jabeja):
    jabeja(SWEEP)
    means = load_runs().groupby(["annealing", "T"])["edge_cut"].mean()
    with serving() as ask:
        (summary,) = ask("GET", "/api/studies")[1]["study_summaries"]
        path = f"/api/studies/{summary['study_id']}"
        _, detail = ask("GET", path)
        assert ask("GET", f"{path}?after=3")[1]["trials"] == detail["trials"][3:]
        assert ask("GET", f"{path}/param_importances") == (200, {"param_importances": [[]]})
    shown = {}
    for trial in detail["trials"]:
        params = {each["name"]: each["param_external_value"] for each in trial["params"]}
        shown[params["annealing"], float(params["T"])] = trial["values"][0]
    assert (summary["study_name"], shown) == ("grid", means.to_dict())
    assert detail["best_trials"][0]["values"] == [means.min()]
    assert not Path("results/studies.sqlite").exists()


def test_nothing_that_is_done_to_a_sweep_changes_the_runs_or_a_study(jabeja, commands):
    jabeja(SWEEP)
    store = Path("results/runs.sqlite").read_bytes()
    with serving() as ask:
        before = everything()
        path = f"/api/studies/{ask('GET', '/api/studies')[1]['study_summaries'][-1]['study_id']}"
        trial = ask("GET", path)[1]["trials"][1]["trial_id"]
        body = {
            "study_name": "x",
            "version": 1,
            "body": "",
            "state": "Fail",
            "user_attrs": {"a": 1},
        }
        for method, target in [
            ("DELETE", path),
            ("POST", f"{path}/rename"),
            ("PUT", f"{path}/note"),
            ("PUT", f"{path}/{trial}/note"),
            ("POST", f"/api/trials/{trial}/tell"),
            ("POST", f"/api/trials/{trial}/user-attrs"),
        ]:
            assert "only be looked at" in ask(method, target, body)[1]["reason"]
        assert (
            "sweep called"
            in ask("POST", "/api/studies/2/rename", {"study_name": "grid"})[1]["reason"]
        )
    assert (everything(), Path("results/runs.sqlite").read_bytes()) == (before, store)


def test_a_sweeps_note_has_its_commands_and_says_that_its_runs_are_gone(jabeja):
    jabeja("sweep -m graph=planted rounds=3 T=1,2 where=T>1 name=grid")
    jabeja("runs --delete --yes")
    with serving() as ask:
        (summary,) = ask("GET", "/api/studies")[1]["study_summaries"]
        note = ask("GET", f"/api/studies/{summary['study_id']}")[1]["note"]["body"]
    attributes = {each["key"]: each["value"] for each in summary["user_attrs"]}
    assert attributes["where"] == "T>1"
    assert f"`jabeja report sweep={attributes['sweep']}`" in note
    assert "`jabeja history grid --delete`" in note
    assert "Its runs were deleted" in note


def test_a_sweeps_table_of_trials_holds_no_formula(jabeja):
    write_ring(Path("=1+1.graph"))
    jabeja("sweep -m rounds=3 graph=planted,=1+1.graph")
    with serving() as ask:
        (summary,) = ask("GET", "/api/studies")[1]["study_summaries"]
        assert ask("GET", f"/api/studies/{summary['study_id']}")[1]["best_trials"] == []
        assert b",'=1+1," in ask("GET", f"/csv/{summary['study_id']}")[1]


@pytest.mark.slow
def test_a_later_search_appears_and_its_record_follows_a_rename_and_a_delete(jabeja):
    write_ring(Path("ring.graph"))
    jabeja(SWEEP)
    with serving() as ask:
        jabeja(QUICK, "search.name=first", "search.trials=2")
        assert len(ask("GET", "/api/studies")[1]["study_summaries"]) == 2
        ask("POST", "/api/studies/1/rename", {"study_name": "second"})
        assert "search.name=first" in jabeja("history second").out
        assert jabeja("history first").status == 2
        ask("DELETE", "/api/studies/1")
    assert jabeja("history second").status == 2
