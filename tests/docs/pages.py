"""The pages of the manual, as a sequence of files to save, commands to run and outputs to see."""

import re
from typing import NamedTuple

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


class Block(NamedTuple):
    language: str
    text: str
    file: str  # The name under which the page says to save it.
    is_output: bool  # Of the commands just above.


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks_of(page):
    text, end, language = page.read_text("utf-8"), 0, ""
    for found in BLOCK.finditer(text):
        before = " ".join(text[end : found.start()].split())
        saved = re.search(r"Save this as `([^`]+)`:$", before)
        is_output = found[1] == "text" and language == "sh" and not before
        yield Block(found[1], found[2], saved[1] if saved else "", is_output)
        end, language = found.end(), found[1]


def commands_of(page):
    return [line for b in blocks_of(page) if b.language == "sh" for line in b.text.splitlines()]


def prose_of(page):
    return BLOCK.sub("", page.read_text("utf-8"))
