"""The reader of output files, and of the scaffold's console log."""

import re
from dataclasses import dataclass
from pathlib import Path

from jabeja.check.output import Row
from jabeja.core.errors import JabejaError
from jabeja.graphs.text import read_text, shown

# The suffixes of the files read in a folder. A name like "..._A_2.0_R_1000" counts as having none.
_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".out", ".log", "")
_HEADINGS = ("round", "cut", "swap", "migration")
_WHOLE = re.compile(r"([0-9]{1,18})(\.0+)?")
# The line that the scaffold logs to the console after each round.
_LOGGED = re.compile(r"round: *(\d+), edge cut: *(\d+), swaps: *(\d+), migrations: *(\d+)")


@dataclass(frozen=True)
class ProgramOutput:
    """One run of a program. A file holds several if they were appended to it."""

    path: Path
    rows: list[Row]
    run: int = 0  # The run's number in the file, from 1, or 0 if the file has only one.


def output_files(folder: Path) -> list[Path]:
    """List the text files in and below a folder, except hidden ones. Raises if there is none."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and (path.suffix.lower() in _SUFFIXES or "_" in path.suffix)
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise JabejaError(f"{folder} holds no output files: expected the scaffold's .txt files")
    return files


def read_outputs(path: Path) -> list[ProgramOutput]:
    """Read each run in a file. Raises `JabejaError`, with the line, for a row that is not one."""
    text = read_text(path)
    lines = list(enumerate(text.splitlines(), 1))
    if _LOGGED.search(text):
        logged = ((number, _LOGGED.search(line)) for number, line in lines)
        lines = [(number, " ".join(match.groups())) for number, match in logged if match]
    runs: list[list[Row]] = []
    places = list(range(len(_HEADINGS)))
    for number, line in lines:
        cells = re.findall(r"[^\s,;\"']+", line.partition("#")[0])
        if not cells or not cells[0][0].isdecimal():
            places = _places(line) or places
            continue  # Blank, a comment, a title or a header.
        values = _values(cells, places)
        # A row has no line end if the run was killed as it wrote it. A header may then follow.
        unended = "#" in line or (number == lines[-1][0] and not text.endswith("\n"))
        if runs and unended and (values is None or _lacks_digits(values[-1], runs[-1][-1][-1])):
            continue
        if values is None:
            if not runs and not cells[0].isdecimal():
                continue  # A title that starts with a digit, as 3elt does.
            raise JabejaError(
                f"{path}, line {number}: expected four whole numbers (round, edge cut, swaps, "
                f"migrations), not {shown(line)}"
            )
        index, cut, swaps, migrations = values
        if index == 0:
            runs.append([])
        elif index != (expected := len(runs[-1]) if runs else 0):
            raise JabejaError(f"{path}, line {number}: expected round {expected}, not {index}")
        runs[-1].append((cut, swaps, migrations))
    if not runs:
        raise JabejaError(f"{path} holds no rounds: expected the scaffold's output file")
    return [
        ProgramOutput(path, rows, run if len(runs) > 1 else 0) for run, rows in enumerate(runs, 1)
    ]


def _places(header: str) -> list[int] | None:
    """Return the positions of the round and the three columns, if a header names them all."""
    names = re.split(r"\s*[\t,;]\s*|\s{2,}", header.strip().lower())
    names = names if len(names) > 1 else header.lower().split()
    names = [name for name in names if name != "skipped"]  # The scaffold leaves it empty.
    places = [next((i for i, name in enumerate(names) if word in name), -1) for word in _HEADINGS]
    return places if len(set(places) - {-1}) == len(_HEADINGS) else None


def _values(cells: list[str], places: list[int]) -> list[int] | None:
    matches = [_WHOLE.fullmatch(cells[place]) for place in places if place < len(cells)]
    values = [int(match[1]) for match in matches if match]
    return values if len(values) == len(places) else None


def _lacks_digits(migrations: int, before: int) -> bool:
    """Tell whether a count of migrations fell further than it can in a round."""
    return migrations < before / 5
