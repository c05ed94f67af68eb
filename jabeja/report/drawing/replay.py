"""The plot of a program's output over our runs, for `jabeja check --plot`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.check.output import COLUMNS, Row
from jabeja.core.files import replacing
from jabeja.report.render import style
from jabeja.runs.record import RESULTS

_OURS: dict[str, Any] = {"color": style.COLORS[0], "alpha": 0.6}
_THEIRS: dict[str, Any] = {"color": style.COLORS[5], "linewidth": 1.2}
_CORRECT: dict[str, Any] = {"color": style.COLORS[2], "linewidth": 1.2, "linestyle": "--"}
_PARTING: dict[str, Any] = {"color": style.INK, "linewidth": 0.8, "linestyle": ":"}


def plot_replay(
    path: Path,
    rows: Sequence[Row],
    runs: Sequence[Sequence[Row]],
    parts_at: int | None = None,
    correct: Sequence[Row] | None = None,
) -> None:
    """Draw a file's rows over one replay, with the round where they part, or over several runs.

    Where the replay has the program's mistakes, `correct` is a run without them.
    """
    ours: dict[str, Any] = _OURS | {"linewidth": 2.5 if len(runs) == 1 else 0.8}
    replay = "our replay, with the same mistakes" if correct else "our replay"
    entries = {
        "your program": _THEIRS,
        replay if len(runs) == 1 else f"{len(runs)} runs of ours": ours,
    }
    if correct:
        entries["the correct algorithm"] = _CORRECT
    if parts_at is not None:
        entries[f"they diverge at round {parts_at}"] = _PARTING
    with style.theme():
        figure, panels = style.panels([RESULTS[column].label for column in COLUMNS], 2.6)
        for panel, values, replays in zip(panels, np.array(rows).T, np.array(runs).T, strict=True):
            panel.plot(replays, **ours)
            panel.plot(values, **_THEIRS)
            if parts_at is not None:
                panel.axvline(parts_at, **_PARTING)
            panel.set_xlabel("round")
            style.number_ticks(panel.yaxis)
        if correct:
            for panel, values in zip(panels, np.array(correct).T, strict=True):
                panel.plot(values, **_CORRECT)
        style.legend(figure, entries)
        with replacing(path) as scratch:
            figure.savefig(scratch, format=path.suffix[1:].lower())
