"""The list of stored runs, with one line for each run or configuration."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from jabeja.algorithms.table import SETTINGS
from jabeja.analysis.seeds import Seeds
from jabeja.cli.console import fits, print_note, print_rows
from jabeja.core.text import as_overrides, counted, series
from jabeja.runs.configurations import varying
from jabeja.runs.options import changes
from jabeja.runs.record import CUT, Run

Row = dict[str, Any]

_DIGEST_SHOWN = 8
_MOST_RUNS = 60  # In a longer list, the runs of a configuration share a line.
_IF_ROOM = ("migrations", "swaps", "largest_part", "date", "balance")  # The least needed first.
_SETTINGS = "settings"  # The column that takes the place of the varying settings' own.
_MEAN_CUT = "mean_cut"


class _Listing(NamedTuple):
    """The rows of a list, and its columns apart from those of the varying settings."""

    rows: Sequence[Row]
    identity: Sequence[str]  # The columns that stand before the settings.
    results: Sequence[str]
    extras: Sequence[str]  # Shown if there is room. The least needed is first.
    remark: str = ""  # The last column, whose text may be cut short.


def print_runs(runs: Sequence[Run], sorted_by: Sequence[str]) -> None:
    """Print runs in their order. The keys that they are `sorted_by` always get a column."""
    configurations = Seeds.of_each_configuration(runs, CUT)
    varies = varying([each.attempts[0].configuration() for each in configurations])
    varies = [key for key in varies if key not in ("graph", *sorted_by)]
    is_grouped = len(runs) > _MOST_RUNS and len(configurations) < len(runs) and not sorted_by
    if is_grouped:
        listing = _of_configurations(configurations, varies)
    else:
        listing = _of_runs(runs, varies, sorted_by)

    rows, identity, results, extras, remark = listing
    is_folded = bool(varies) and not fits(
        *_table([*identity, *varies, *results, remark], rows), remark
    )
    if is_folded:
        extras = [*extras, remark] if remark else extras
        varies, remark = [], _SETTINGS
    header = [*identity, *varies, *results, *reversed(extras), remark]
    omissions = print_rows(*_table(header, rows), optional=extras, clipped=remark)

    print(f"\n{counted(len(runs), 'run')}.")
    if is_grouped:
        print_note("Each line is a configuration. sort=KEY lists each run, with its id.")
    if is_folded:
        print_note("The settings are those that vary, where they are not at their defaults.")
    if omissions:
        print_note(f"No room for {series(omissions)}: widen the terminal, or add csv=FILE.")


def _of_runs(runs: Sequence[Run], varies: Sequence[str], sorted_by: Sequence[str]) -> _Listing:
    """Make a list with one row for each run, and choose its columns.

    `varies` has the settings that differ among the runs. The seed, the cut and the keys that the
    runs are `sorted_by` are always shown, and so are the status and the error if any run failed.
    """
    rows = [_row_of_run(run, varies) for run in runs]
    always_shown, remark = ["seed", CUT, *sorted_by], ""
    if any(not run.ok for run in runs):
        always_shown.append("status")
        remark = "error"
    with_values = [key for key in _IF_ROOM if any(row[key] is not None for row in rows)]
    shown_if_room = [key for key in with_values if key not in always_shown]
    return _Listing(
        rows, identity=["id", "graph"], results=always_shown, extras=shown_if_room, remark=remark
    )


def _of_configurations(configurations: Sequence[Seeds], varies: Sequence[str]) -> _Listing:
    rows = [_row_of_seeds(each, varies) for each in configurations]
    failed = ["failed"] if any(row["failed"] for row in rows) else []
    return _Listing(rows, ["graph"], ["seeds", _MEAN_CUT, *failed], extras=["date"])


def _table(header: Sequence[str], rows: Sequence[Row]) -> tuple[list[str], list[list[object]]]:
    keys = list(dict.fromkeys(filter(None, header)))
    return keys, [[row.get(key) for key in keys] for row in rows]


def _row_of_run(run: Run, varies: Sequence[str]) -> Row:
    row = run.row() | {"date": run.provenance["date"][:10]}
    row |= {key: row[key][:_DIGEST_SHOWN] for key in ("id", "graph_checksum")}
    if run.ok:
        row["balance"] = f"{run.results['balance']:.4f}"
    typed = changes({"algorithm": run.algorithm, **run.settings})
    shown = (key for key in varies if key in typed or key not in SETTINGS)
    row[_SETTINGS] = as_overrides({key: row[key] for key in shown if row.get(key) is not None})
    return row


def _row_of_seeds(seeds: Seeds, varies: Sequence[str]) -> Row:
    row = _row_of_run(seeds.attempts[-1], varies)
    row |= {"seeds": len(seeds.runs), "failed": len(seeds.attempts) - len(seeds.runs)}
    return row | {_MEAN_CUT: None if seeds.mean is None else f"{seeds.mean:.1f}"}
