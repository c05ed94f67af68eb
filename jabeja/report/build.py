"""The three ways to a report: a standard report, a sweep file, and a filter of stored runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jabeja.errors import JabejaError
from jabeja.report import folder, wording
from jabeja.report.compose import compose, distinct_runs
from jabeja.report.document import Block, Heading, bullets, slug
from jabeja.report.experiment import Experiment
from jabeja.report.markup import code, markdown
from jabeja.report.runner import Plan, Runner
from jabeja.report.section import Section
from jabeja.report.standard import STANDARD_REPORTS, Variant
from jabeja.runs.filters import select
from jabeja.runs.grid import Axes, load_sweep
from jabeja.runs.record import Run

LOCAL = Path("reports", "local")  # Git ignores it. All but the standard reports go here.


@dataclass(frozen=True)
class Report:
    page: Path
    runs: Sequence[Run]


def of_standard(
    runner: Runner, name: str, overrides: Axes, repeats: int | None, out: Path | None
) -> Report:
    report = STANDARD_REPORTS[name]
    variant = Variant.of(report, overrides, repeats)
    plans = variant.plans(runner)
    usual = LOCAL / slug(" ".join([name, *variant.departures]))
    out = _destination(out, usual if variant.departures else report.folder)
    experiments = _experiments(runner, plans)

    notices = [f"**{markdown(notice)}**" for notice in variant.notices]
    files = wording.series(code(plan.section.sweep.name) for plan in plans)
    closing: list[Block] = [
        Heading("Sources", "sources"),
        bullets(report.sources),
        f"`jabeja report {name}` computes every number and verdict on this page from the runs of "
        f"the sweep{'s' * (len(plans) > 1)} {files}, in `sweeps/`.",
    ]
    if name == "paper":
        link = "its own report" if variant.departures else "[its own report](comparison/README.md)"
        notices.append(f"The comparison with METIS and KaHIP has {link}.")
    opening = " ".join([report.opening, *notices])
    blocks = compose(
        report.title, experiments, opening=opening, on_claims=report.on_claims, closing=closing
    )
    return _publish(blocks, experiments, out)


def of_sweep(
    runner: Runner, name: str, overrides: Axes, repeats: int | None, out: Path | None
) -> Report:
    """Overrides mean what they mean to `jabeja sweep`, so the two share their runs."""
    sweep = load_sweep(name)
    plan = runner.plan(Section.of(sweep), sweep.points(overrides), repeats)
    out = _destination(out, LOCAL / slug(f"sweep {sweep.name} {_words(overrides)}"))
    experiments = _experiments(runner, [plan])
    title = f"Sweep {sweep.name}" if plan.section.part_of else plan.section.title
    return _publish(compose(title, experiments), experiments, out)


def of_stored(runner: Runner, filters: Axes, out: Path | None) -> Report:
    store = runner.executor.store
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
    out = _destination(out, LOCAL / slug(f"{'runs' * ('sweep' not in names)} {_words(names)}"))
    experiments = [Experiment.of(Section(), runs, runner, {})]
    varied = experiments[0].keys
    title = f"Edge cut by {wording.series(varied)}" if 0 < len(varied) < 5 else "Stored runs"
    opening = f"This report is on the stored runs with {code(_words(names))}." if names else ""
    return _publish(compose(title, experiments, opening=opening), experiments, out)


def _experiments(runner: Runner, plans: Sequence[Plan]) -> list[Experiment]:
    return [
        Experiment.of(plan.section, runs, runner, plan.origins)
        for plan, runs in zip(plans, runner.run(plans), strict=True)
    ]


def _destination(chosen: Path | None, usual: Path) -> Path:
    """Checked before anything runs."""
    folder.check(chosen or usual)
    return chosen or usual


def _publish(blocks: Sequence[Block], experiments: Sequence[Experiment], out: Path) -> Report:
    folder.publish(blocks, out)
    return Report(out / "README.md", distinct_runs(experiments))


def _words(axes: Axes) -> str:
    return wording.overrides({k: ",".join(map(wording.typed, v)) for k, v in axes.items()})


def _name(value: object) -> object:
    """A file without its folder, as the store knows it."""
    return Path(value).name if isinstance(value, str) else value


def _in_order(run: Run) -> list[tuple[bool, object]]:
    return [(isinstance(v, str), v) for v in (*run.configuration().values(), run.settings["seed"])]
