"""What changes when Ja-Be-Ja runs as in a network: all nodes at once, and paying for each probe."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from jabeja.algorithms.jabeja.policies import POLICIES
from jabeja.analysis.claims import HOLDS, REVERSED
from jabeja.analysis.instances import Configuration
from jabeja.core.markup import code, markdown
from jabeja.core.text import series
from jabeja.report.experiment import Experiment
from jabeja.report.render import wording
from jabeja.report.render.document import Block, Highlight, Table
from jabeja.report.sections.section import Selector
from jabeja.report.views.claims import claim_test, judged
from jabeja.report.views.results import means
from jabeja.runs.configurations import split

_USUAL_TURNS = "in_order"
_SAMPLES = {"near": "neighbor_sample", "far": "random_sample"}  # By the field of a `Policy`.


def by_turns(experiment: Experiment) -> Iterator[Block]:
    """Show the means under each order of turns, and test the section's claims under each."""
    if not (compared := _run_under_several_turns(experiment.configurations)):
        return
    part = _sub_experiment(experiment, compared, within=["turns"])
    yield from (replace(table, name="turns") for table in means(part) if isinstance(table, Table))

    orders = split(compared, lambda each: str(each.settings["turns"]))
    under = {order: _sub_experiment(experiment, own) for order, own in orders.items()}
    rows = [(claim, order) for claim in experiment.section.claims for order in orders]
    tests = {
        (row, graph): test
        for row, (claim, order) in enumerate(rows)
        for graph in under[order].by_graph
        if (test := claim_test(claim, under[order], graph))
    }
    if not tests:
        return
    cells, records = judged(tests, f"mean_{part.terms.name}")
    for (row, _), record in zip(tests, records, strict=True):
        record |= {"claim": rows[row][0].text, "turns": rows[row][1]}
    yield from (Highlight(_survival(records, order)) for order in orders if order != _USUAL_TURNS)
    graphs = list(part.by_graph)
    shown = [
        [claim.text, order, *(cells.get((row, graph), "not tested") for graph in graphs)]
        for row, (claim, order) in enumerate(rows)
    ]
    caption = (
        f"Each claim under each order of turns. In brackets is how the mean {part.terms.noun} of "
        "the side that should win differs from the other's."
    )
    yield Table("claims", caption, ["claim", "turns", *graphs], shown, records, labels=2)


def _survival(records: Sequence[dict[str, object]], order: str) -> str:
    """Say which claims hold under some order of turns, which no longer do, and which turn round."""

    def cases(turns: str, verdict: str) -> list[tuple[object, object]]:
        judged_so = (x for x in records if (x["turns"], x["verdict"]) == (turns, verdict))
        return [(each["claim"], each["graph"]) for each in judged_so]

    holding, turned = cases(order, HOLDS), cases(order, REVERSED)
    lost = [case for case in cases(_USUAL_TURNS, HOLDS) if case not in (*holding, *turned)]
    groups = {"These hold": holding, "These become undecided": lost, "These are reversed": turned}
    sentences = [f"{words}: {_listed(own)}." for words, own in groups.items() if own]
    opening = f"Some claims were tested again with {code(f'turns={order}')}."
    return " ".join([opening, *(sentences or ["The seeds decide none of them."])])


def _listed(cases: Sequence[tuple[object, object]]) -> str:
    """List some claims, each with the graphs of its cases."""
    by_claim = split(cases, lambda case: str(case[0]))
    graphs = {claim: series(str(graph) for _, graph in own) for claim, own in by_claim.items()}
    return markdown("; ".join(f'"{claim}" on {where}' for claim, where in graphs.items()))


def by_probes(experiment: Experiment) -> Iterator[Block]:
    """Compare the policies and sample sizes whose rounds allow them the same number of probes."""
    shown_by_turns = set(_run_under_several_turns(experiment.configurations))
    sampling = [
        each
        for each in experiment.configurations
        if each not in shown_by_turns and each.settings.get("policy") in POLICIES
    ]
    findings = []
    for budget, rivals in split(sampling, _most_probes).items():
        names = {_name(each): Selector.of(_sampling(each)) for each in rivals}
        if len(names) < 2:
            continue
        part = _sub_experiment(experiment, rivals, names=names)
        yield from (_with_probes_used(x, part, budget) for x in means(part) if isinstance(x, Table))
        findings.append(f"With at most {budget:,} probes a node, {_best(part)}.")
    if findings:
        legend = "A policy's numbers are its sample sizes, with the neighbours' first."
        yield Highlight(" ".join([*findings, legend]))


def _with_probes_used(table: Table, part: Experiment, budget: int) -> Table:
    """Add to a table of means the share of their probes that its rows used."""
    runs = part.runs.assign(name=part.runs["configuration"].map(part.labels.label))
    shares = runs["probes"] / runs["nodes"] / budget
    spent = shares.groupby(runs["name"]).mean()
    caption = (
        f"With at most {budget:,} probes a node. Each row has as many rounds as its samples allow, "
        "and cools in the same share of them. It uses fewer probes where a neighbour will do or a "
        f"node has few neighbours. {table.caption}"
    )
    return replace(
        table,
        name=f"probes {budget}",
        caption=caption,
        header=[*table.header, "probes used"],
        rows=[[*row, wording.percent(spent[row[0]])] for row in table.rows],
    )


def _best(part: Experiment) -> str:
    """Say which configurations may be the best on every graph, and which are ruled out on all."""
    by_name = split(part.rows, lambda row: part.labels.label(row.configuration))
    leading = [name for name, rows in by_name.items() if part.leaders.issuperset(rows)]
    beaten = [name for name, rows in by_name.items() if not any(map(part.verdicts.get, rows))]
    everywhere = markdown(series(leading, "or")) if leading else "no one policy"
    nowhere = f", and {markdown(series(beaten))} on none" if beaten else ""
    return f"{everywhere} may be the best on every graph{nowhere}"


def _sub_experiment(
    experiment: Experiment, configurations: Sequence[Configuration], **changes: Any
) -> Experiment:
    """Make some rows an experiment of their own, in which runs of any length compete."""
    section = replace(experiment.section, rounds_divide=False, **changes)
    runs = experiment.runs[experiment.runs["configuration"].isin(set(configurations))]
    return Experiment(section, runs, experiment.store)


def _run_under_several_turns(configurations: Sequence[Configuration]) -> list[Configuration]:
    """Keep the configurations that were also run under another order of turns."""

    def all_but_turns(configuration: Configuration) -> tuple[object, ...]:
        return configuration.graph, *{**configuration.settings, "turns": None}.items()

    alike = split(configurations, all_but_turns)
    return [each for each in configurations if len(alike[all_but_turns(each)]) > 1]


def _sampling(configuration: Configuration) -> dict[str, Any]:
    """Return a configuration's policy, and the size of each sample that the policy takes."""
    name = str(configuration.settings["policy"])
    keys = [key for field, key in _SAMPLES.items() if getattr(POLICIES[name], field)]
    return {"policy": name} | {key: configuration.settings[key] for key in keys}


def _most_probes(configuration: Configuration) -> int:
    """Count the probes of a node that takes every sample in full, in every round."""
    _, *sizes = _sampling(configuration).values()
    return int(sum(sizes)) * int(configuration.settings["rounds"])


def _name(configuration: Configuration) -> str:
    """Name a policy with its sample sizes, the neighbours' first, as in "hybrid 3 + 6"."""
    policy, *sizes = _sampling(configuration).values()
    return f"{policy} {' + '.join(map(str, sizes))}"
