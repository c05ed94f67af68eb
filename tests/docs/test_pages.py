"""Every command of the README and the docs runs, every link leads somewhere, every key is there."""

import os
import re
import sysconfig
from contextlib import ExitStack, suppress

import pytest

from jabeja.cli import main
from jabeja.core.settings import declared
from jabeja.report.view_table import VIEWS
from jabeja.search.settings import SearchSettings
from tests.docs.pages import PAGES, blocks_of, commands_of, name_of, prose_of
from tests.docs.reader import Reader
from tests.support import ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)
REFERENCE = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))


@pytest.mark.slow
@each_page
def test_a_page_can_be_followed_in_an_empty_folder(page, jabeja, missing, third_party, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv(
        "PATH", sysconfig.get_path("scripts"), prepend=os.pathsep
    )  # As if activated.
    with ExitStack() as stack:
        Reader(jabeja, missing, third_party, stack, page.parent.name != "guides").follow(page)


@each_page
def test_commands_stand_in_blocks_and_paste_into_any_shell(page):
    assert not re.findall(r"`jabeja \w+ [^`]*`|^    \S", prose_of(page), re.MULTILINE)
    assert all(block.language for block in blocks_of(page))
    for command in commands_of(page):
        assert not re.search(r"['$`\\%!]", command), command
        assert not re.search(r"[][(){}*?~#&;|<>^@]", re.sub(r'"[^"]*"', "", command)), command


@each_page
def test_links_lead_to_files_and_headings(page):
    for link in re.findall(r"\]\((?!https://)([^)]*)\)", prose_of(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


@pytest.mark.parametrize(
    "command",
    ["sweep", "report", "history", "partition", "runs", "graphs", "evaluate", "check", "dashboard"],
)
def test_every_key_and_flag_of_the_help_is_in_the_reference(command, capsys):
    with suppress(SystemExit):
        main([command, "--help"])
    printed = capsys.readouterr().out
    keys = re.findall(r"(?<![\w.+-])([a-zT][\w.]*)=", printed)
    names = {*keys, *re.findall(r"--[a-z-]+", printed)} - {"--help", "install"}
    assert len(names) > 0
    assert {name for name in names if not re.search(rf"`{re.escape(name)}\b", REFERENCE)} == set()


def test_every_key_of_a_search_and_every_view_is_in_the_reference():
    keys = [f"search.{key}" for key in declared(SearchSettings) if key != "sampler"]
    assert [name for name in (*keys, *VIEWS) if f"`{name}`" not in REFERENCE] == []
