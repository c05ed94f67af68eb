"""List, sort, export, delete and merge stored runs."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from jabeja.cli.console import Parser, print_table
from jabeja.config.harness import refuse_overwriting
from jabeja.config.overrides import parse
from jabeja.core.errors import JabejaError
from jabeja.core.text import counted
from jabeja.runs import export, filters
from jabeja.runs.configurations import varying
from jabeja.runs.record import Run
from jabeja.runs.store import Store

_DIGEST_SHOWN = 8
_IF_ROOM = ("migrations", "swaps", "largest_part", "date", "balance")  # The least needed first.
_VERBATIM = ("sort", "merge", "id", "graph_checksum")  # Hydra would take id=12e45 for a number.
_EXAMPLES = """examples:
  jabeja runs graph=3elt annealing=exp,custom sort=edge_cut
  jabeja runs status=ok csv=runs.csv trace=traces.csv
  jabeja runs status=failed --delete
  jabeja runs merge=other/results"""


def main(argv: list[str]) -> int:
    flags = _parser().parse_intermixed_args(argv)
    pairs = [each.partition("=") for each in flags.overrides]
    verbatim = {key: text for key, _, text in pairs if key in _VERBATIM and text}
    overrides = parse("".join(pair) for pair in pairs if pair[0] not in verbatim)
    for key in overrides.intervals:
        raise JabejaError(f"{key}=interval(...) is no filter: list the values")
    results, source = overrides.take("results") or "results", verbatim.pop("merge", "")
    order = verbatim.pop("sort").split(",") if "sort" in verbatim else []
    files = {key: overrides.take(key) for key in ("csv", "trace")}
    outputs = {key: Path(file).expanduser() for key, file in files.items() if file}
    wanted = overrides.axes | {key: text.split(",") for key, text in verbatim.items()}
    if source and (flags.delete or outputs or order):
        raise JabejaError("merge= takes only filters and results=")
    refuse_overwriting(outputs, results)

    with Store(results) as store:
        if source:
            with Store.existing(source) as other:
                runs = filters.select(other, wanted)
                new = store.merge(other, runs)
            print(f"Copied {counted(new, 'run')} to {store.folder}, which had {len(runs) - new}.")
            return 0
        runs = filters.sort(filters.select(store, wanted), order)
        if not runs:
            print(f"No runs in {store.folder}{' match' if wanted else ' yet'}.")
            return 0
        if "csv" in outputs:
            export.write_runs(outputs["csv"], runs)
        if "trace" in outputs:
            export.write_traces(outputs["trace"], runs, store)
        if outputs:
            print(
                f"Wrote {counted(len(runs), 'run')} to {' and '.join(map(str, outputs.values()))}."
            )
        elif not (flags.delete and flags.yes):
            _print_runs(runs, [key.removeprefix("-") for key in order])
        if flags.delete:
            if not flags.yes and not _confirmed(f"Delete {counted(len(runs), 'run')} for good?"):
                raise JabejaError("nothing was deleted: answer y, or add --yes")
            store.delete(runs)
            print(f"Deleted {counted(len(runs), 'run')} from {store.folder}.")
    return 0


def _print_runs(runs: Sequence[Run], sorted_by: Sequence[str]) -> None:
    keys = ["id", "graph", *varying([run.configuration() for run in runs]), "seed", "edge_cut"]
    keys += sorted_by
    if not all(run.ok for run in runs):
        keys += ["status", "error"]
    optional = [key for key in _IF_ROOM if key not in keys]
    keys = list(dict.fromkeys([*keys, *reversed(optional)]))
    print_table(keys, ([row.get(key) for key in keys] for row in map(_shortened, runs)), optional)
    print(f"\n{counted(len(runs), 'run')}.")


def _shortened(run: Run) -> dict[str, object]:
    row = run.row() | {"date": run.provenance["date"][:10]}
    if run.ok:
        row["balance"] = f"{run.results['balance']:.4f}"
    return row | {key: row[key][:_DIGEST_SHOWN] for key in ("id", "graph_checksum")}


def _confirmed(question: str) -> bool:
    sys.stdout.flush()
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    try:
        return input().strip().lower() in ("y", "yes")
    except (EOFError, OSError):
        print(file=sys.stderr)
        return False


def _parser() -> Parser:
    parser = Parser(
        prog="jabeja runs",
        description=__doc__,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="keep the runs with one of these values of a setting, a result, id, status or sweep; "
        "or results=FOLDER, sort=KEY,-KEY, csv=FILE, trace=FILE, merge=FOLDER",
    )
    parser.add_argument("--delete", action="store_true", help="delete these runs, after asking")
    parser.add_argument("--yes", "-y", action="store_true", help="do not ask")
    return parser
