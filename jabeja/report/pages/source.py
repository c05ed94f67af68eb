"""The commands that made a report's runs, and the one that would give them more seeds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jabeja.core.markup import code, markdown
from jabeja.core.privacy import anonymous
from jabeja.core.shell import command_line
from jabeja.core.text import counted, series
from jabeja.core.version import __version__
from jabeja.runs.origin import Origin
from jabeja.runs.record import Run
from jabeja.runs.request import COMMAND_KEYS
from jabeja.runs.store import Store
from jabeja.runs.sweep_records import SweepRecord

_MOST_SWEEPS = 5  # The method gives the commands of so many.
_COMMIT_SHOWN = 10


@dataclass(frozen=True)
class RunOrigins:
    """Where the runs of a report come from."""

    command: str = ""  # The report's own, if that asked for the runs.
    sweeps: Sequence[SweepRecord] = ()  # Or else the stored sweeps that have them.
    unexplained: int = 0  # The runs for which no command is recorded.
    versions: Sequence[str] = ()  # Of jabeja, for the runs of a table, which do not have them.
    extendable: str = ""  # A command that gives all these runs more seeds if it gets `repeats=`.

    @classmethod
    def of_report(cls, command: str) -> "RunOrigins":
        """Describe the runs that a report's own command asks for."""
        without_repeats = re.sub(r" \+*repeats=\d+(?= |$)", "", command)
        return cls(command, extendable=without_repeats)

    @classmethod
    def of_stored(
        cls, runs: Sequence[Run], store: Store, named: Sequence[SweepRecord]
    ) -> "RunOrigins":
        """Describe stored runs by the sweeps that are `named`, or else by any that have them."""
        ids = {run.id for run in runs}
        sweeps = named or _sweeps_with(ids, store)
        recorded = [each for each in sweeps if each.origin and each.origin.commands]
        explained = {id for each in recorded for id in each.run_ids}
        stored = store.get(ids).values()
        is_one_sweep = len(sweeps) == 1 and ids.issubset(sweeps[0].run_ids)
        return cls(
            sweeps=sweeps,
            unexplained=len(ids - explained),
            versions=_versions(list(stored)),
            extendable=_repeating(sweeps[0], store) if is_one_sweep else "",
        )

    def in_words(self, runs: Sequence[Run]) -> str:
        """Write the paragraph of the method on the commands and the version, in Markdown."""
        sentences = []
        if self.command:
            sentences.append(f"The runs come from {code(self.command)}.")
        if self.sweeps:
            made = "; ".join(map(_sweep_in_words, self.sweeps[:_MOST_SWEEPS]))
            more = len(self.sweeps) - _MOST_SWEEPS
            others = f"; and {counted(more, 'more sweep')}" if more > 0 else ""
            sentences.append(f"The runs come from {made}{others}.")
        if self.unexplained:
            sentences.append(f"No command is recorded for {counted(self.unexplained, 'run')}.")
        versions = self.versions or _versions(runs)
        if versions == [__version__]:
            sentences.append(f"They and this page were computed by jabeja {__version__}.")
        elif versions:
            earlier = markdown(series(versions))
            sentences.append(f"They were computed by jabeja {earlier}, this page by {__version__}.")
        else:
            sentences.append(f"This page was computed by jabeja {__version__}.")
        return f"**Origin.** {' '.join(sentences)}"


def _sweep_in_words(sweep: SweepRecord) -> str:
    """Write a sweep's id, and its name and commands if it has any, in Markdown."""
    text = f"sweep {code(sweep.id)}" + (f" ({code(sweep.name)})" if sweep.name else "")
    if sweep.origin and sweep.origin.commands:
        text += f", made by {commands_in_words(sweep.origin, commit_of='last')}"
    return text


def commands_in_words(origin: Origin, commit_of: str) -> str:
    """Write a sweep's or a search's commands and its commit, in Markdown.

    `commit_of` says which of the commands the commit belongs to: "first" or "last".
    """
    text = ", then ".join(map(code, origin.commands))
    if origin.commit:
        which = f"the {commit_of} " if len(origin.commands) > 1 else ""
        text += f", {which}at commit {code(origin.commit[:_COMMIT_SHOWN])}"
    return f"{text} with uncommitted changes" if origin.modified else text


def _sweeps_with(ids: set[str], store: Store) -> list[SweepRecord]:
    """Find the smallest sweep that has all of some runs, or else the first sweep of each run."""
    sweeps = store.sweeps.all()
    if whole := [each for each in sweeps if ids.issubset(each.run_ids)]:
        return [min(whole, key=lambda each: (each.origin is None, each.size))]
    found, remaining = [], set(ids)
    for sweep in sweeps:
        if sweep.origin and not remaining.isdisjoint(sweep.run_ids):
            found.append(sweep)
            remaining.difference_update(sweep.run_ids)
    return found


def _repeating(sweep: SweepRecord, store: Store) -> str:
    """Write the command that repeats a sweep, or "" if that takes more than the store has."""
    if sweep.recipe and sweep.recipe.missing:
        return ""
    folder = store.folder.resolve()
    if folder.is_relative_to(here := Path.cwd().resolve()):
        folder = folder.relative_to(here)
    words = ["jabeja", "sweep", "-m", f"sweep={sweep.id}"]  # A name may move to another sweep.
    if str(folder) != COMMAND_KEYS["results"].default:
        words.append(anonymous(f"results={folder}"))
    return command_line(words)


def _versions(runs: Sequence[Run]) -> list[str]:
    return sorted({run.provenance["jabeja"] for run in runs if "jabeja" in run.provenance})
