"""Plans each kind of report: a standard one, or one on a sweep file, finished runs or a search."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from jabeja.analysis.instances import configurations_of
from jabeja.core.errors import JabejaError
from jabeja.core.files import IMAGE_FORMATS
from jabeja.core.markup import code, markdown
from jabeja.core.text import capitalised, counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.pages.compose import compose, distinct_runs, more_seeds
from jabeja.report.pages.source import RunOrigins
from jabeja.report.render import folder, style
from jabeja.report.render.document import Block, Heading, bullets, slug
from jabeja.report.sections.runner import PlannedSection, Runner
from jabeja.report.sections.section import FORMER_NAMES, Section
from jabeja.report.sections.standard import LOCAL, STANDARD_REPORTS
from jabeja.report.sections.variant import Variant
from jabeja.runs.filters import select, sort_key
from jabeja.runs.grid import Axes, as_typed, load_sweep
from jabeja.runs.record import Run
from jabeja.runs.request import Request
from jabeja.runs.sweep_records import SweepRecord

_MOST_KEYS_IN_TITLE = 4


class Written(NamedTuple):
    """What a finished report has to tell its command."""

    runs: list[Run]  # The runs that the report is on.
    more_seeds: str  # The command that may find a winner where the report has none, or "".


@dataclass(frozen=True)
class Draft:
    """A report that is planned, in a folder that is checked. Nothing is run or written yet."""

    out: Path
    page: Callable[[Sequence[Experiment]], Iterable[Block]]  # Makes the page from its runs.
    sections: Sequence[PlannedSection] = ()  # The runs that the report has to get.
    finished: Sequence[Experiment] = ()  # The runs that the report was given.
    formats: Sequence[str] = IMAGE_FORMATS
    committed: bool = False  # Then the page links only to the files that Git keeps.
    minutes: float | None = None  # The processor time of all the runs, where that is known.
    source: RunOrigins = field(default_factory=RunOrigins)

    def __post_init__(self) -> None:
        folder.check(self.out)

    def write(self, runner: Runner) -> Written:
        """Run what the store lacks, and write the report."""
        experiments = list(self.finished)
        for planned, done in zip(self.sections, runner.run(self.sections), strict=True):
            experiments.append(Experiment.of(planned.section, done, runner.executor.store, runner))
        with style.theme():
            folder.publish(self.page(experiments), self.out, self.formats, self.committed)
        return Written(distinct_runs(experiments), more_seeds(experiments, self.source))


def of_standard(request: Request, name: str, out: Path | None) -> Draft:
    """Plan a standard report. With overrides, it goes to a folder of its own."""
    standard = STANDARD_REPORTS[FORMER_NAMES.get(name, name)]
    variant = Variant.of(standard, request)
    sections = variant.sections()
    if variant.departures:
        out = out or LOCAL / slug(" ".join([name, *variant.departures]))
    committed = out in (None, standard.folder) and LOCAL not in standard.folder.parents
    notices = [f"**{markdown(notice)}**" for notice in variant.notices]
    files = series(code(planned.section.sweep.name) for planned in sections)
    command = code(f"jabeja report {standard.name}")
    origin = f"{command} computes this page from these files in `sweeps/`: {files}."
    if committed:
        notices.append(standard.remark)
        origin += (
            " It writes each table in Markdown and LaTeX beside its CSV file, and with "
            "`out=FOLDER` each figure as SVG and PDF too."
        )
    introduction = " ".join([standard.introduction, *notices])
    closing: list[Block] = [Heading("Sources", "sources"), bullets(standard.sources), origin]
    # A page that Git keeps must be the same on every machine, whatever `results=` or `jobs=` was.
    made_by = request.invocation if variant.departures else f"jabeja report {standard.name}"
    source = RunOrigins(made_by)
    return Draft(
        out or standard.folder,
        lambda runs: compose(
            standard.title, runs, introduction, standard.on_claims, closing, source
        ),
        sections,
        formats=standard.formats if committed else IMAGE_FORMATS,
        committed=committed,
        minutes=None if variant.departures else standard.minutes,
    )


def of_sweeps(request: Request, files: Sequence[str], out: Path | None) -> Draft:
    """Plan a report with a section for each sweep file, or else on the request's own sweep."""
    sweeps = [load_sweep(file, request.config_dirs) for file in files] or [request.sweep]
    sections = [
        PlannedSection.of(Section.of(sweep), request, replace(request, sweep=sweep).points())
        for sweep in sweeps
    ]
    names, first = [sweep.name for sweep in sweeps], sections[0].section
    changes = f"{as_typed(request.overrides.axes)} {request.command.where}"
    changes += " " + " ".join(request.comparison())
    out = out or LOCAL / slug(f"sweep {' '.join(names)} {changes}")
    title = f"Sweep {names[0]}" if first.part_of else first.title
    title = title if len(names) == 1 else f"Sweeps {series(names)}"
    left_out = " ".join(f"{markdown(each)}." for each in request.planner.left_out())
    source = RunOrigins.of_report(request.invocation)
    page = partial(compose, title, introduction=left_out, source=source)
    return Draft(out, page, sections, source=source)


def of_stored(request: Request, runner: Runner, filters: Axes, out: Path | None) -> Draft:
    """Plan a report on the stored runs that match. Those over a `timeout=` count as failed."""
    store, timeout = runner.executor.store, request.command.timeout
    if not (runs := [run.held_to(timeout) for run in select(store, filters)]):
        found = f"match {as_typed(filters)}" if filters else "yet"
        graphs = " " + as_typed({"graph": filters["graph"]}) if "graph" in filters else ""
        raise JabejaError(
            f"no runs in {store.folder} {found}: run a sweep first, or "
            f"`jabeja report main{graphs}` for the main report"
        )
    name = words = as_typed({key: list(map(_name, values)) for key, values in filters.items()})
    if "sweep" not in filters:
        # Only a sweep gives runs an order that is no matter of chance.
        runs.sort(key=lambda run: [sort_key(value) for _, value in run.identity()])
        name = f"runs {words}"
    introduction = f"This report is on the stored runs with {code(words)}." if filters else ""
    out = out or LOCAL / slug(" ".join([name, *request.comparison()]))
    sweeps = [store.sweep(str(label)) for label in filters.get("sweep", ())]
    for sweep in sweeps:
        if lacking := sweep.size - len(store.runs_of(sweep)):
            introduction += (
                f" **The store lacks {lacking:,} of the {counted(sweep.size, 'run')} of "
                f"{markdown(sweep.label)}.**"
            )
    return of_runs(request, runs, runner, out, introduction, sweeps)


def of_runs(
    request: Request,
    runs: Sequence[Run],
    runner: Runner,
    out: Path,
    introduction: str = "",
    sweeps: Sequence[SweepRecord] = (),
) -> Draft:
    """Plan a report on finished runs. Their traces are used if the store has them all.

    A row is named after the preset that it was run with in one of the `sweeps`. If none is
    named, any stored sweep counts.
    """
    store = runner.executor.store
    runs = request.measured(runner.renewed(runs, request), store)
    if not (has_traces := store.has_traces(runs)):
        introduction += (
            " **The store of these runs was not found, so this report has no curves and no rounds "
            "to converge.** `write_report` takes its folder as `results`."
        )
    presets = store.sweeps.presets([sweep.id for sweep in sweeps] or None)
    configurations = configurations_of(runs, {}, presets)
    section = Section().as_asked(request)
    experiment = Experiment.of(section, configurations, store if has_traces else None)
    keys, label = experiment.labels.keys, experiment.terms.label
    named = 0 < len(keys) <= _MOST_KEYS_IN_TITLE
    title = f"{capitalised(label)} by {series(keys)}" if named else "Stored runs"
    source = RunOrigins.of_stored(runs, store, sweeps)
    page = partial(compose, title, introduction=introduction, source=source)
    return Draft(out, page, finished=[experiment], source=source)


def of_search(name: str, results: str, storage: str | None, out: Path | None) -> Draft:
    """Plan a page on one study."""
    from jabeja.report.pages.study import study_page  # Optuna is slow to load.

    return Draft(
        out or LOCAL / slug(f"search {name}"), lambda _: study_page(name, results, storage)
    )


def _name(value: object) -> object:
    """Take the folder off a file's name, as the store does."""
    return Path(value).name if isinstance(value, str) else value
