"""The ways to a report: a standard one, a sweep file, finished runs, and a search."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jabeja.analysis.groups import groups_of
from jabeja.core.errors import JabejaError
from jabeja.core.files import IMAGE_FORMATS
from jabeja.core.text import as_overrides, counted, series
from jabeja.report.experiment import Experiment
from jabeja.report.pages.compose import compose, distinct_runs
from jabeja.report.render import folder, style, wording
from jabeja.report.render.document import Block, Heading, bullets, slug
from jabeja.report.render.markup import code, markdown
from jabeja.report.sections.runner import Plan, Runner
from jabeja.report.sections.section import Section
from jabeja.report.sections.standard import STANDARD_REPORTS, Variant
from jabeja.runs.filters import select
from jabeja.runs.grid import Axes, load_sweep
from jabeja.runs.record import Run
from jabeja.runs.store import Store

LOCAL = Path("reports", "local")  # Git ignores it. All but the standard reports go here.
_MOST_KEYS_IN_TITLE = 4


@dataclass(frozen=True)
class Report:
    """A report that has been written."""

    page: Path
    runs: Sequence[Run]


@dataclass(frozen=True)
class Planned:
    """A report whose runs and folder are checked. Nothing has been run or written yet."""

    runner: Runner
    title: str
    plans: Sequence[Plan]
    out: Path
    opening: str = ""
    on_claims: str = ""
    closing: Sequence[Block] = ()
    formats: Sequence[str] = IMAGE_FORMATS
    minutes: float | None = None  # The processor time of all its runs, where that is known.

    def workload(self) -> str:
        """Say how many runs the store lacks, and how long they take. Empty if it lacks none."""
        specs = list({spec.id: spec for plan in self.plans for spec in plan.specs}.values())
        if not (missing := len(self.runner.executor.missing(specs))):
            return ""
        text = f"This report needs {counted(len(specs), 'run')}, {missing:,} not yet stored"
        if any(plan.section.max_repeats for plan in self.plans):
            text += ", and then repeats of the faster ones"
        if self.minutes is None:
            return f"{text}."
        minutes = max(round(self.minutes * missing / len(specs)), 1)
        return f"{text}: about {counted(minutes, 'minute')} on one core."

    def write(self) -> Report:
        """Run what the store lacks, and write the report."""
        experiments = [
            Experiment(plan.section, groups, self.runner.executor.store, self.runner)
            for plan, groups in zip(self.plans, self.runner.run(self.plans), strict=True)
        ]
        blocks = compose(self.title, experiments, self.opening, self.on_claims, self.closing)
        folder.publish(blocks, self.out, self.formats)
        return Report(self.out / "README.md", distinct_runs(experiments))


def of_standard(
    runner: Runner, name: str, overrides: Axes, repeats: int | None, out: Path | None
) -> Planned:
    """Plan the paper or the comparison. With overrides, it goes to a folder of its own."""
    standard = STANDARD_REPORTS[name]
    variant = Variant.of(standard, overrides, repeats)
    plans = variant.plans(runner)
    usual = LOCAL / slug(" ".join([name, *variant.departures]))
    out = _destination(out, usual if variant.departures else standard.folder)
    notices = [f"**{markdown(notice)}**" for notice in variant.notices]
    if standard.remark and out == standard.folder:
        notices.append(standard.remark)
    files = series(code(plan.section.sweep.name) for plan in plans)
    closing: list[Block] = [
        Heading("Sources", "sources"),
        bullets(standard.sources),
        f"`jabeja report {name}` computes every number and verdict on this page from the runs "
        f"that these files in `sweeps/` name: {files}.",
    ]
    return Planned(
        runner,
        standard.title,
        plans,
        out,
        " ".join([standard.opening, *notices]),
        standard.on_claims,
        closing,
        standard.formats if out == standard.folder else IMAGE_FORMATS,
        None if variant.departures else standard.minutes,
    )


def of_sweep(
    runner: Runner, name: str, overrides: Axes, repeats: int | None, out: Path | None
) -> Planned:
    """Plan a report on a sweep file. Overrides mean what they mean to `jabeja sweep`."""
    sweep = load_sweep(name)
    plan = runner.plan(Section.of(sweep), sweep.points(overrides), repeats)
    out = _destination(out, LOCAL / slug(f"sweep {sweep.name} {_words(overrides)}"))
    title = f"Sweep {sweep.name}" if plan.section.part_of else plan.section.title
    return Planned(runner, title, [plan], out)


def of_stored(store: Store, filters: Axes, out: Path | None) -> Report:
    """Write a report on the stored runs that match."""
    if not (runs := select(store, filters)):
        graphs = _words({"graph": filters["graph"]}) if "graph" in filters else ""
        raise JabejaError(
            f"no runs in {store.folder} {f'match {_words(filters)}' if filters else 'yet'}: "
            f"run a sweep first, or `{f'jabeja report paper {graphs}'.strip()}` for the paper"
        )
    # The order in which runs were stored is a matter of chance, and a sweep's is not.
    if "sweep" not in filters:
        runs.sort(key=_in_order)
    names = {key: [_name(value) for value in values] for key, values in filters.items()}
    usual = LOCAL / slug(_words(names) if "sweep" in names else f"runs {_words(names)}")
    opening = f"This report is on the stored runs with {code(_words(names))}." if names else ""
    return of_runs(runs, store, out or usual, opening)


def of_runs(runs: Sequence[Run], store: Store | None, out: Path, opening: str = "") -> Report:
    """Write a report on finished runs. Their traces are used if the store has them all."""
    folder.check(out)
    traced = [run.id for run in runs if run.ok and "swaps" in run.results]
    stored = store.get(traced) if store else {}
    if not all(id in stored and stored[id].ok for id in traced):
        store = None
        opening += (
            " **The store of these runs was not found, so this report has no curves and no rounds "
            "to converge.** `write_report` takes its folder as `results`."
        )
    experiment = Experiment(Section(), groups_of(runs, {}), store)
    keys = experiment.keys
    named = 0 < len(keys) <= _MOST_KEYS_IN_TITLE
    title = f"Edge cut by {series(keys)}" if named else "Stored runs"
    folder.publish(compose(title, [experiment], opening), out)
    return Report(out / "README.md", runs)


def of_search(name: str, results: str, storage: str | None, out: Path | None) -> Path:
    """Write a page on one study, and return its path."""
    from jabeja.report.pages.study import study_page  # It loads Optuna.

    out = _destination(out, LOCAL / slug(f"search {name}"))
    with style.theme():
        folder.publish(study_page(name, results, storage), out)
    return out / "README.md"


def _destination(chosen: Path | None, usual: Path) -> Path:
    """The report's folder, checked before anything runs."""
    folder.check(chosen or usual)
    return chosen or usual


def _words(axes: Axes) -> str:
    return as_overrides({k: ",".join(map(wording.cell, v)) for k, v in axes.items()})


def _name(value: object) -> object:
    """A file without its folder, as the store knows it."""
    return Path(value).name if isinstance(value, str) else value


def _in_order(run: Run) -> list[tuple[bool, object]]:
    return [(isinstance(v, str), v) for v in (*run.configuration().values(), run.settings["seed"])]
