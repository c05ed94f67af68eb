"""Repairs to the minified script of Optuna Dashboard 0.21, made as it is served.

These faults lie in how the page draws what it is told, so no answer of the server can avoid them.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import optuna_dashboard  # type: ignore[import-untyped]

from jabeja.search.dashboard.sweeps import FIRST_STUDY_ID

SCRIPT = Path(optuna_dashboard.__file__).with_name("public") / "bundle.js"
_ADDITIONS = Path(__file__).with_name("additions.js")


class Repair(NamedTuple):
    """A pattern that finds one fault in the script, and its replacement."""

    fault: str
    pattern: bytes
    replacement: bytes
    places: int = 1  # How often the pattern is found.


REPAIRS = (
    Repair(
        "Contour and Rank take a parameter of 0 for a missing one",
        rb"(\?\.param_internal_value)\|\|null",
        rb"\1??null",
    ),
    Repair(
        "Rank skips a trial with a parameter of 0",
        rb"(const (\w+)=\w+\.values\[(\w+)\],(\w+)=\w+\.values\[\3\];)if\(\2&&\4&&",
        rb"\1if(null!=\2&&null!=\4&&",
    ),
    Repair(
        "Contour skips a trial with a parameter of 0",
        rb"if\((\w+\.values\[(\w+)\])&&(\w+\.values\[\2\])&&",
        rb"if(null!=\1&&null!=\3&&",
    ),
    Repair(
        "Contour puts the values of the complete trials at the places of the first trials",
        rb"(if\((\w+)\.length<2\|\|null===(\w+)\|\|null===(\w+)\)return [^;]+;const \w+=(\w+)\()"
        rb"(?!\2,)\w+(,\3\),\w+=\5\()\w+(?=,\4\))",
        rb"\1\2\6\2",
    ),
    Repair(
        "Contour keeps only the last of the trials at one place, and paints where there is none",
        rb"(const \w+=(?P<x_axis>\w+)\.values\[\w+\],\w+=(?P<y_axis>\w+)\.values\[\w+\];[^}]+;)"
        rb"(?P<cell>\w+\[\w+\]\[\w+\])=(?P<value>\w+)(?P<between>\}\}\),[^\[]+\[\{type:\"contour\",)"
        rb"x:(?P<x>\w+),y:(?P<y>\w+),z:(?P<z>\w+),(?P<colors>colorscale:\"\w+\"),connectgaps:!0",
        rb"\1(\g<cell>??=[]).push(\g<value>)\g<between>"
        rb"...surfaceNearTrials(\g<x>,\g<y>,\g<z>,\g<x_axis>,\g<y_axis>),\g<colors>,connectgaps:!1",
    ),
    Repair(
        "The top of the page has no place for the winner",
        rb"(,(\w+)=\(\(\{studyId:\w+,shortInterval:.{0,600}?`\$\{\w+\} \(id=\$\{\w+\}\))`",
        rb"\1${winnerIn(\2)}`",
    ),
    Repair(
        "Rename reports a deletion, and gives no reason for a refusal",
        rb"Success to delete a study(?P<between>[^}]+\}\)`,\{variant:\"success\"\}\)\}\)"
        rb"\.catch\((?P<error>\w+)=>\{\w+\(`Failed to rename study)[^`]+`",
        rb"Renamed the study\g<between>: ${\g<error>.message}`",
    ),
    Repair(
        "Create and Delete give no reason for a refusal",
        rb"(\.catch\((\w+)=>\{\w+\(`Failed to (?:create a|delete) study)[^`]+`",
        rb"\1: ${\2.message}`",
        places=2,
    ),
    Repair(
        "Rename says that it copies the study",
        rb"(\.renameStudy\((\w+),\w+\),.{0,600}?)\"Please note that the study_id will be[^\"]+\"",
        rb"\1renameNotice(\2>=%d)" % FIRST_STUDY_ID,
    ),
    Repair(
        "Create and Rename miss what was typed in the last half second",
        rb"delay:500(?=,textFieldProps:\{autoFocus:)",
        rb"delay:0",
        places=2,
    ),
)


@cache
def repaired_script() -> bytes:
    """Return the page's script with each repair made, and with our helper code at its top."""
    script = SCRIPT.read_bytes()
    for repair in REPAIRS:
        script = re.sub(repair.pattern, repair.replacement, script)
    return _ADDITIONS.read_bytes() + script
