"""A program's trace drawn over ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.check.scaffold import COLUMNS, Output
from jabeja.files import replacing
from jabeja.report import style


def plot(path: Path, output: Output, traces: Sequence[Trace], parts_at: int | None = None) -> None:
    """One replay, with the round where it parts, or the traces of several seeds."""
    ours: dict[str, Any]
    theirs: dict[str, Any]
    parting: dict[str, Any]
    ours = {"color": style.COLORS[0], "linewidth": 2.5 if len(traces) == 1 else 0.8, "alpha": 0.6}
    theirs = {"color": style.COLORS[5], "linewidth": 1.2}
    parting = {"color": style.INK, "linewidth": 0.8, "linestyle": ":"}
    entries = {
        "your program": theirs,
        f"jabeja{f', {len(traces)} seeds' * (len(traces) > 1)}": ours,
    }
    if parts_at is not None:
        entries[f"they part at round {parts_at}"] = parting
    with style.theme():
        figure, panels = style.panels([column.replace("_", " ") for column in COLUMNS], 2.6)
        for panel, column, values in zip(panels, COLUMNS, output.rows.T, strict=True):
            panel.plot(np.column_stack([trace[column] for trace in traces]), **ours)
            panel.plot(values, **theirs)
            if parts_at is not None:
                panel.axvline(parts_at, **parting)
            panel.set_xlabel("round")
            style.number_ticks(panel.yaxis)
        style.legend(figure, entries)
        with replacing(path) as scratch:
            figure.savefig(scratch, format=path.suffix[1:].lower())
