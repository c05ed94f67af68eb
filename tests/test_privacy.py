"""What is recorded holds no password and no user name."""

import getpass

import pytest

from jabeja.core.privacy import anonymous, is_secret, with_user, without_user
from jabeja.runs.origin import shell_command


@pytest.fixture(autouse=True)
def ada(monkeypatch):
    for key in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(key, "/home/ada")
    monkeypatch.setattr(getpass, "getuser", lambda: "ada")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ada:hunter2@127.0.0.1/db",
        "postgresql://ada:hun ter2/hunter2@127.0.0.1/db",
        "postgresql://ada:hunter2?a=b@127.0.0.1/db",
        "postgresql://127.0.0.1/db?user=ada&password=hunter2",
        "postgresql://127.0.0.1/db?user=ada@lab&password=hunter2",
        "sqlite:////home/ada/studies.db",
    ],
)
def test_a_url_loses_its_login(url):
    command = shell_command("sweep", [f"search.storage={url}", "+db.password=hunter2"])
    assert ("ada" in command, "hunter2" in command) == (False, False)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("graph=/home/ada/a.graph,/home/ada/b.graph", "graph=~/a.graph,~/b.graph"),
        ("graph=/scratch/ada/a.graph", "graph=/scratch/<user>/a.graph"),
        ("graph=/home/adam/canada/ada.graph", "graph=/home/adam/canada/ada.graph"),
        ("acceptance=rule.py:mine@0123", "acceptance=rule.py:mine@0123"),
        ("graph=maps/road?.graph", "graph=maps/road?.graph"),
    ],
)
def test_a_path_loses_only_the_user_and_can_be_restored(text, shown):
    assert anonymous(text) == shown
    assert with_user(without_user(text)) == text


def test_only_a_key_for_a_secret_is_hidden():
    assert all(map(is_secret, ["params.api_token", "db.password", "user", "params.user_name"]))
    assert not any(map(is_secret, ["params.per_user", "params.tokens", "seed", "name"]))
