"""List the sweeps and searches of a store, show one, or delete it."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from jabeja.analysis.overview import SweepOverview
from jabeja.api.history import Entry, Search, delete_entry, entries, find_entry
from jabeja.cli.console import (
    Parser,
    confirm,
    print_field,
    print_note,
    print_rows,
    program,
    read_values,
    results_override,
    show,
)
from jabeja.core.errors import JabejaError
from jabeja.core.privacy import with_user
from jabeja.core.shell import command_line
from jabeja.core.text import counted
from jabeja.runs.measures import Terms
from jabeja.runs.origin import Origin
from jabeja.runs.recipes import report_arguments

_KINDS = ("sweep", "search")
_MOST_MEANS = 3  # On a line of the list.
_MOST_VALUES = 12  # Of one setting.
_EXAMPLES = """examples:
  jabeja history
  jabeja history cooling
  jabeja history s07fd4c264 --delete"""


def main(argv: list[str]) -> int:
    """Run `jabeja history`, and return its exit status."""
    flags = _parser().parse_intermixed_args(argv)
    keyed = [word for word in flags.words if "=" in word or "://" in word]
    values = read_values(keyed, ("results", "search.storage", *_KINDS))
    results, url = values["results"] or "results", values["search.storage"]
    wanted = [(word, "") for word in flags.words if word not in keyed]
    wanted += [(values[kind], kind) for kind in _KINDS if values[kind]]
    if len(wanted) > 1 or (flags.delete and not wanted):
        raise JabejaError("name one sweep or search: jabeja history lists them")
    if not wanted:
        _print_list(entries(results, url), results)
        return 0
    [(label, kind)] = wanted
    entry = find_entry(label, results, url, kind)
    if flags.delete:
        _delete(entry, results, url, ask=not flags.yes)
    elif isinstance(entry, Search):
        _print_search(entry, results)
    else:
        _print_sweep(entry, results)
    return 0


def _print_list(found: Sequence[Entry], results: str) -> None:
    if not found:
        print(f"No sweeps or searches in {show(results)} yet.")
        return
    print_rows(["name", "date", "size", "best", "settings"], map(_row, found), clipped="settings")
    print()
    print_note(
        "A sweep's best is the best mean on each graph and problem. jabeja history NAME shows a "
        "whole record."
    )


def _row(entry: Entry) -> list[str]:
    """Make a line of the history's list: name, date, size, best result and main settings."""
    date = _local_time(entry.origin.date).partition(" ")[0]
    if isinstance(entry, Search):
        search = entry.record
        settings = _in_words(search.settings, ["graph", "search", "where"])
        return [search.name, date, counted(search.trials, "trial"), search.best or "none", settings]
    shown_keys = ["graph", *entry.keys, *entry.asked]  # The varied keys, and the typed ones.
    settings = _in_words(entry.settings, shown_keys)
    if (recipe := entry.record.recipe) and recipe.where:
        settings += f" where={recipe.where}"
    return [entry.record.label, date, _size(entry), _best_means(entry), settings]


def _size(sweep: SweepOverview) -> str:
    stored, planned = len(sweep.runs), sweep.record.size
    return counted(planned, "run") if stored == planned else f"{stored:,} of {planned:,} runs"


def _best_means(sweep: SweepOverview) -> str:
    if not sweep.runs:  # The store cannot tell which: a sweep is recorded before its first run.
        return "deleted or not run"
    means = [f"{seeds.mean:g}" for seeds in sweep.leaders.values()]
    if len(means) > _MOST_MEANS:
        means[_MOST_MEANS - 1 :] = ["..."]
    return f"{Terms.of(sweep.measure).name} {', '.join(means)}" if means else "none valid"


def _print_sweep(sweep: SweepOverview, results: str) -> None:
    record, recipe = sweep.record, sweep.record.recipe
    print_field("Sweep", f"{record.name} ({record.id})" if record.name else record.id)
    _print_origin(sweep.origin, commit_of="last")
    print_field("Settings", _in_words(sweep.settings, list(sweep.settings)), wrap=True)
    print_field("Where", recipe.where if recipe else "")
    failed = sum(not run.ok for run in sweep.runs)
    failures = f", of which {failed:,} failed" if failed else ""
    lacking = "; the rest were deleted or not run" if len(sweep.runs) < record.size else ""
    print_field("Size", _size(sweep) + failures + lacking)
    print_field("Best mean", *sweep.leaders_in_words())
    print()
    # The commands give the id, since the name may move to another sweep.
    words = [f"sweep={record.id}", *results_override(results), *report_arguments(record)]
    print_field("Report", command_line([*program("report"), *words]))
    repeat = command_line([*program("sweep"), "-m", *words])
    if recipe and recipe.missing:
        repeat += "".join(f" {key}=..." for key in recipe.missing)
    print_field("Repeat", repeat)
    if recipe and recipe.missing:
        print_note("Fill in the dots, or call it again: the store keeps no objects or secrets.")


def _print_search(search: Search, results: str) -> None:
    record, commands = search.record, search.origin.commands
    print_field("Search", record.name)
    _print_origin(search.origin, commit_of="first")
    print_field("Settings", _in_words(record.settings, list(record.settings)), wrap=True)
    print_field("Size", counted(record.trials, "trial"))
    print_field("Best", record.best or "none yet")
    print()
    words = [f"search={record.name}", *results_override(results)]
    words += [f"search.storage={with_user(record.storage)}"] if record.storage else []
    if search.has_study is not False:
        print_field("Report", command_line([*program("report"), *words]))
    print_field("Repeat", *map(with_user, commands[-1:]))
    if search.has_study is False:
        print_note("Its study is not here. To repeat the search rebuilds it from the stored runs.")
    elif record.storage and not record.storage.startswith("sqlite"):
        print_note("The record keeps no login, so add yours to the URL.")


def _print_origin(origin: Origin, commit_of: str) -> None:
    """Print an origin. `commit_of` says which of its commands the Git state belongs to."""
    print_field("Date", _local_time(origin.date))
    print_field("Command", *(origin.commands or ["not recorded"]))
    print_field("Version", origin.version and f"jabeja {origin.version}")
    which = f" (of the {commit_of} command only)" if len(origin.commands) > 1 else ""
    print_field("Commit", origin.revision and origin.revision + which)


def _delete(entry: Entry, results: str, url: str, ask: bool) -> None:
    if isinstance(entry, SweepOverview):
        subject, kept = f"the record of sweep {entry.record.label}", "Its runs are kept"
    elif entry.has_study is None:
        place = f"search.storage={entry.record.storage}" if entry.record.storage else results
        advice = "add that" if entry.record.storage else "leave out search.storage="
        raise JabejaError(f"study {entry.record.name} is in {place}: {advice}")
    else:
        trials = counted(entry.record.trials, "trial")
        name, kept = entry.record.name, "Its runs and its preset are kept"
        subject = f"study {name} with its {trials}" if entry.has_study else f"the record of {name}"
    if ask:
        confirm(f"Delete {subject} for good? {kept}.")
    delete_entry(entry, results, url)
    print(show(f"Deleted {subject}. {kept}."))


def _in_words(settings: Mapping[str, Sequence[str]], keys: Sequence[str]) -> str:
    """Write some settings as `T=1,2 k=4`."""
    keys = [key for key in dict.fromkeys(keys) if key in settings]
    return " ".join(f"{key}={','.join(_abridged(settings[key]))}" for key in keys)


def _abridged(values: Sequence[str]) -> Iterator[str]:
    if len(values) > _MOST_VALUES:
        values = [*values[:3], f"({len(values) - 4:,} more)", values[-1]]
    return (value or "null" for value in values)


def _local_time(date: str) -> str:
    """Write a stored date in this machine's time zone, to the minute."""
    try:
        return f"{datetime.fromisoformat(date).astimezone():%Y-%m-%d %H:%M}"
    except ValueError:
        return "unknown"


def _parser() -> Parser:
    parser = Parser(
        prog="jabeja history",
        usage="jabeja history [NAME] [results=FOLDER] [search.storage=URL] [--delete] [--yes]",
        description=__doc__,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "words", nargs="*", default=[], metavar="NAME", help="a sweep's name or id, or a study"
    )
    parser.add_argument(
        "--delete",
        action="store_true",
        help="delete this study or this sweep's record, after asking; the runs stay",
    )
    parser.add_argument("--yes", "-y", action="store_true", help="do not ask")
    return parser
