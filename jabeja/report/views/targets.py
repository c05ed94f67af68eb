"""The targets of multilevel Ja-Be-Ja, and the verdict on each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from jabeja.analysis.significance import LEVEL, holm, welch
from jabeja.report import wording
from jabeja.report.document import Block, Highlight, Table
from jabeja.report.experiment import Experiment
from jabeja.report.group import Group
from jabeja.report.markup import Strong, markdown
from jabeja.report.published import cuts_to_beat

_NEAR = 0.01
_SECONDS = 10
_IN_TIME = f"slowest run within {_SECONDS} s"
_RIVALS = {"metis": "METIS", "kahip": "KaHIP"}


@dataclass(frozen=True)
class Attempt:
    """One target on one graph."""

    target: str
    group: Group
    ours: float
    theirs: float
    met: bool
    rival: Group | None = None  # Where `theirs` is a mean of runs.


def targets(experiment: Experiment) -> Iterator[Block]:
    attempts = [each for contest in experiment.contests for each in _attempts(contest.ranking)]
    if not attempts:
        return
    rivals = [(each, each.rival) for each in attempts if each.rival]
    adjusted = holm([welch(each.group.cuts, rival.cuts) for each, rival in rivals])
    p_values = dict(zip((each for each, _ in rivals), adjusted, strict=True))
    titles = {group: contest.title for contest in experiment.contests for group in contest.ranking}
    names = list(dict.fromkeys(each.target for each in attempts))
    rows = {titles[each.group]: dict.fromkeys(names, wording.ABSENT) for each in attempts}
    records, remarks = [], {}
    for each in attempts:
        timed = each.target == _IN_TIME
        notes = [f"{each.ours:.1f} s" if timed else wording.change(each.ours, each.theirs)]
        notes += ["within noise"] * (p_values.get(each, 0) >= LEVEL)
        notes += ["ours unbalanced"] * each.group.unbalanced
        notes += ["theirs unbalanced"] * bool(each.rival and each.rival.unbalanced)
        remarks[each] = ", ".join(notes)
        verdict = "met" if each.met else "missed"
        cell = f"{verdict} ({remarks[each]})"
        rows[titles[each.group]][each.target] = cell if each.met else Strong(cell)
        records.append(
            {"graph": titles[each.group], "target": each.target, "ours": each.ours}
            | {"theirs": each.theirs, "p_adjusted": p_values.get(each), "verdict": verdict}
            | {"remarks": ", ".join(notes[1:])}
        )

    items = []
    for name in names:
        tried = [each for each in attempts if each.target == name]
        missed = [f"{markdown(titles[a.group])} ({remarks[a]})" for a in tried if not a.met]
        text = f"  - {name}: met on {len(tried) - len(missed)} of {len(tried)} graphs"
        if noisy := sum(a.met and p_values.get(a, 0) >= LEVEL for a in tried):
            text += f" ({noisy} of them within noise)"
        items.append(text + (f"; missed on {wording.series(missed)}." if missed else "."))
    yield Highlight("\n".join(["Multilevel Ja-Be-Ja against its targets:", *items]))
    if prices := list(_prices(rivals)):
        yield Highlight(f"It takes {wording.series(prices)}.")
    caption = (
        "The targets of multilevel Ja-Be-Ja, and in brackets its figure against the other. KaHIP "
        "is taken in the better of its modes. Within noise means that the seeds cannot tell the "
        "two means apart, corrected for all such tests in this table. An unbalanced result of ours "
        "meets no target, and on twitter our best must beat the best known."
    )
    body = [[title, *cells.values()] for title, cells in rows.items()]
    yield Table("targets", caption, ["graph", *names], body, records)


def _prices(rivals: Sequence[tuple[Attempt, Group]]) -> Iterator[str]:
    """The time that it spends, as a multiple of each rival's."""
    for algorithm, name in _RIVALS.items():
        ratios = [
            each.group.average("seconds") / max(rival.average("seconds"), 1e-6)
            for each, rival in rivals
            if rival.settings["algorithm"] == algorithm
        ]
        if ratios:
            ends = dict.fromkeys(f"{float(f'{end(ratios):.2g}'):,g}" for end in (min, max))
            yield f"{' to '.join(ends)} times as long as {name}"


def _attempts(ranking: Sequence[Group]) -> Iterator[Attempt]:
    best = {str(group.settings["algorithm"]): group for group in reversed(ranking)}
    if (ours := best.get("multilevel")) is None:
        return
    fair, cuts, mean = not ours.unbalanced, cuts_to_beat(ours), ours.mean
    if paper := cuts.get("paper_best"):
        yield Attempt("mean below the paper's best", ours, mean, paper, fair and mean < paper)
    if metis := best.get("metis"):
        yield Attempt("mean below METIS", ours, mean, metis.mean, fair and mean < metis.mean, metis)
    if kahip := best.get("kahip"):
        met = fair and mean <= kahip.mean
        yield Attempt("mean at or below KaHIP", ours, mean, kahip.mean, met, kahip)
    if known := cuts.get("best_known"):
        # Twitter's is no record of the archive's but the paper's own, which is there to be beaten.
        lowest = min(ours.cuts)
        near = lowest < known if ours.graph == "twitter" else lowest <= known * (1 + _NEAR)
        target = f"best within {_NEAR:.0%} of the best known"
        yield Attempt(target, ours, lowest, known, fair and near)
    slowest = max(run.results["seconds"] for run in ours.runs)
    yield Attempt(_IN_TIME, ours, slowest, _SECONDS, slowest <= _SECONDS)
