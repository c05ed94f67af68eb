"""List, sort, export, delete and merge stored runs."""

import argparse
from collections import Counter
from collections.abc import Sequence

from jabeja.api import outputs
from jabeja.api.history import search_names
from jabeja.cli.console import Parser, confirm, print_note, show
from jabeja.cli.listing import print_runs
from jabeja.config.overrides import parse
from jabeja.core.errors import JabejaError
from jabeja.core.text import counted, series
from jabeja.runs import filters
from jabeja.runs.record import Run
from jabeja.runs.request import Command, Overrides
from jabeja.runs.store import Store

_VERBATIM = ("sort", "merge", "id", "graph_checksum")  # Hydra would take id=12e45 for a number.
_EXAMPLES = """examples:
  jabeja runs graph=3elt annealing=exp,custom sort=edge_cut
  jabeja runs "where=T > 1 and edge_cut < 500"
  jabeja runs status=ok csv=runs.csv trace=traces.csv
  jabeja runs status=failed --delete
  jabeja runs merge=other/results"""


def main(argv: list[str]) -> int:
    """Run `jabeja runs`, and return its exit status."""
    flags = _parser().parse_intermixed_args(argv)
    overrides = _read(flags.overrides)
    command = Command.of(**{key: overrides.take(key) for key in ("results", "csv", "trace")})
    source, order = overrides.take("merge"), overrides.axes.pop("sort", [])
    if source and (flags.delete or command.outputs or order):
        raise JabejaError("merge= takes only filters and results=")
    outputs.check(command.files(0), command.results)

    with Store(command.results) as store:
        if source:
            _merge(source, overrides, store)
            return 0
        runs = filters.sort(filters.select(store, overrides.axes), order)
        if not runs:
            print(f"No runs in {store.folder}{' match' if overrides.axes else ' yet'}.")
            return 0
        amount = counted(len(runs), "run")
        if command.outputs:
            outputs.write(command.files(len(runs)), runs, store)
            print(f"Wrote {amount} to {series(map(str, command.outputs.values()))}.")
        elif not (flags.delete and flags.yes):
            print_runs(runs, [key.removeprefix("-") for key in order])
        if flags.delete:
            print(show(f"To delete: {_census(runs)}."))
            _print_sweeps_that_lose(runs, store, overrides.axes.get("sweep", ()))
            if not flags.yes:
                confirm(f"Delete {amount} for good?")
            store.delete(runs)
            print(f"Deleted {amount} from {store.folder}.")
    return 0


def _merge(source: str, overrides: Overrides, store: Store) -> None:
    """Copy the runs that match from the store in another folder, and say how many were new."""
    with Store.existing(source) as other:
        runs = filters.select(other, overrides.axes)
        new = store.merge(other, runs, search_names(str(store.folder)))
    known = len(runs) - new
    rest = f", which had {known:,} of the {len(runs):,} already" if known else ""
    print(f"Copied {counted(new, 'run')} to {store.folder}{rest}.")


def _read(arguments: Sequence[str]) -> Overrides:
    verbatim, others = {}, []
    for argument in arguments:
        key, _, text = argument.partition("=")
        if key in _VERBATIM and text:
            verbatim[key] = [text] if key == "merge" else text.split(",")
        else:
            others.append(argument)
    overrides = parse(others)
    overrides.require_lists("is no filter: list the values, or give its ends by where=")
    overrides.axes |= verbatim
    return overrides


def _census(runs: Sequence[Run]) -> str:
    """Count some runs by graph and algorithm, as in "2 runs of metis on mesh"."""
    counts = Counter((run.algorithm, run.graph) for run in runs).most_common()
    return series(f"{counted(n, 'run')} of {name} on {graph}" for (name, graph), n in counts)


def _print_sweeps_that_lose(runs: Sequence[Run], store: Store, asked: Sequence[object]) -> None:
    """Name the stored sweeps that have any of these runs, except those that were `asked` for."""
    ids = {run.id for run in runs}
    meant = {store.sweep(str(label)).label for label in asked}
    losses = [
        f"{sweep.label} ({lost:,} of {sweep.size:,})"
        for sweep in store.sweeps.all()
        if sweep.label not in meant and (lost := sum(id in ids for id in sweep.run_ids))
    ]
    if losses:
        print_note(f"{'Other sweeps' if asked else 'Sweeps'} that lose runs: {series(losses)}.")


def _parser() -> Parser:
    parser = Parser(
        prog="jabeja runs",
        description=__doc__,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_overrides(
        "keep the runs with one of these values of a setting, a result, id, status or sweep; "
        "or where=CONDITION, results=FOLDER, sort=KEY,-KEY, csv=FILE, trace=FILE, merge=FOLDER"
    )
    parser.add_argument("--delete", action="store_true", help="delete these runs, after asking")
    parser.add_argument("--yes", "-y", action="store_true", help="do not ask")
    return parser
