"""Plans each kind of report: a standard one, or one on a sweep file, finished runs or a search."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from jabeja.analysis.groups import groups_of
from jabeja.core.errors import JabejaError
from jabeja.core.files import IMAGE_FORMATS
from jabeja.core.markup import code, markdown
from jabeja.core.text import as_overrides, series, typed
from jabeja.report.experiment import Experiment
from jabeja.report.pages.compose import compose, distinct_runs
from jabeja.report.render import folder, style
from jabeja.report.render.document import Block, Heading, bullets, slug
from jabeja.report.sections.runner import PlannedSection, Runner
from jabeja.report.sections.section import Section
from jabeja.report.sections.standard import STANDARD_REPORTS, Variant
from jabeja.runs.filters import select, sort_key
from jabeja.runs.grid import Axes
from jabeja.runs.record import Run
from jabeja.runs.request import Request
from jabeja.runs.store import Store

LOCAL = Path("reports", "local")  # All but the standard reports go here, and Git ignores them.
_MOST_KEYS_IN_TITLE = 4


@dataclass(frozen=True)
class Draft:
    """A report that is planned, in a folder that is checked. Nothing is run or written yet."""

    out: Path
    page: Callable[[Sequence[Experiment]], Iterable[Block]]  # Makes the page from its runs.
    sections: Sequence[PlannedSection] = ()  # The runs that the report has to get.
    finished: Sequence[Experiment] = ()  # The runs that the report was given.
    formats: Sequence[str] = IMAGE_FORMATS
    minutes: float | None = None  # The processor time of all the runs, where that is known.

    def __post_init__(self) -> None:
        folder.check(self.out)

    def write(self, runner: Runner) -> list[Run]:
        """Run what the store lacks, write the report, and return the runs that it is on."""
        experiments = list(self.finished)
        for planned, groups in zip(self.sections, runner.run(self.sections), strict=True):
            experiments.append(Experiment(planned.section, groups, runner.executor.store, runner))
        with style.theme():
            folder.publish(self.page(experiments), self.out, self.formats)
        return distinct_runs(experiments)


def of_standard(request: Request, name: str, out: Path | None) -> Draft:
    """Plan the paper or the comparison. With overrides, it goes to a folder of its own."""
    standard = STANDARD_REPORTS[name]
    variant = Variant.of(standard, request)
    sections = variant.sections()
    if variant.departures:
        out = out or LOCAL / slug(" ".join([name, *variant.departures]))
    is_committed = out in (None, standard.folder)
    notices = [f"**{markdown(notice)}**" for notice in variant.notices]
    if standard.remark and is_committed:
        notices.append(standard.remark)
    introduction = " ".join([standard.introduction, *notices])
    files = series(code(planned.section.sweep.name) for planned in sections)
    closing: list[Block] = [
        Heading("Sources", "sources"),
        bullets(standard.sources),
        f"`jabeja report {name}` computes every number and verdict on this page from the runs "
        f"that these files in `sweeps/` name: {files}.",
    ]
    return Draft(
        out or standard.folder,
        lambda runs: compose(standard.title, runs, introduction, standard.on_claims, closing),
        sections,
        formats=standard.formats if is_committed else IMAGE_FORMATS,
        minutes=None if variant.departures else standard.minutes,
    )


def of_sweep(request: Request, out: Path | None) -> Draft:
    """Plan a report on the runs that `jabeja sweep` makes of the same request."""
    name, section = request.sweep.name, Section.of(request.sweep)
    planned = PlannedSection(section, request.specs(request.points(), request.command.repeats))
    out = out or LOCAL / slug(f"sweep {name} {_words(request.overrides.axes)}")
    title = f"Sweep {name}" if section.part_of else section.title
    return Draft(out, partial(compose, title), [planned])


def of_stored(store: Store, filters: Axes, out: Path | None) -> Draft:
    """Plan a report on the stored runs that match."""
    if not (runs := select(store, filters)):
        found = f"match {_words(filters)}" if filters else "yet"
        graphs = " " + _words({"graph": filters["graph"]}) if "graph" in filters else ""
        raise JabejaError(
            f"no runs in {store.folder} {found}: run a sweep first, or "
            f"`jabeja report paper{graphs}` for the paper"
        )
    name = words = _words({key: list(map(_name, values)) for key, values in filters.items()})
    if "sweep" not in filters:
        # Only a sweep gives runs an order that is no matter of chance.
        runs.sort(key=lambda run: [sort_key(value) for _, value in run.identity()])
        name = f"runs {words}"
    introduction = f"This report is on the stored runs with {code(words)}." if filters else ""
    return of_runs(runs, store, out or LOCAL / slug(name), introduction)


def of_runs(runs: Sequence[Run], store: Store, out: Path, introduction: str = "") -> Draft:
    """Plan a report on finished runs. Their traces are used if the store has them all."""
    traced = [run.id for run in runs if run.ok and "swaps" in run.results]
    stored = store.get(traced)
    if not (has_traces := all(id in stored and stored[id].ok for id in traced)):
        introduction += (
            " **The store of these runs was not found, so this report has no curves and no rounds "
            "to converge.** `write_report` takes its folder as `results`."
        )
    experiment = Experiment(Section(), groups_of(runs, {}), store if has_traces else None)
    named = 0 < len(experiment.keys) <= _MOST_KEYS_IN_TITLE
    title = f"Edge cut by {series(experiment.keys)}" if named else "Stored runs"
    return Draft(out, lambda runs: compose(title, runs, introduction), finished=[experiment])


def of_search(name: str, results: str, storage: str | None, out: Path | None) -> Draft:
    """Plan a page on one study."""
    from jabeja.report.pages.study import study_page  # Optuna is slow to load.

    return Draft(
        out or LOCAL / slug(f"search {name}"), lambda _: study_page(name, results, storage)
    )


def _words(axes: Axes) -> str:
    return as_overrides({k: ",".join(map(typed, v)) for k, v in axes.items()})


def _name(value: object) -> object:
    """Take the folder off a file's name, as the store does."""
    return Path(value).name if isinstance(value, str) else value
