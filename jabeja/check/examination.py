"""Examines one run on one graph: by replay if any equals it, and otherwise by its course."""

from collections.abc import Sequence
from itertools import islice

from jabeja.check import restarts
from jabeja.check.causes import Restarts, causes, seeded_draws
from jabeja.check.course import observations
from jabeja.check.inference import Finding, Inference
from jabeja.check.output import Row
from jabeja.check.player import Player, row_of
from jabeja.check.priors import Priors
from jabeja.check.program import Draws, Program
from jabeja.check.replay import Fit, Replay
from jabeja.check.survey import RULES, Survey
from jabeja.check.translation import as_settings, stated_fields, without_defaults
from jabeja.check.verdict import Parting, Verdict
from jabeja.check.wording import Cause
from jabeja.runs.grid import Point

# The work is counted in rounds and not by the clock, so that every machine gives one answer.
# These are for a graph the size of 3elt. A smaller one gets more, and a larger one fewer.
TRIES, _MENDING_ROUNDS, SPREAD_ROUNDS = 4000, 4000, 5500
_REFERENCE_SIZE, _EDGES_PER_NODE = 5500, 20  # A node's visit takes as long as so many edges do.
_LEAST_SHARE, _MOST_SHARE = 0.25, 2.0
_CLOSE_READING = 3.5  # Bits by which a restart rule may be dearer than the best, and be named.
_MOST_READINGS = 3
_COUNTED_ROUNDS = 3  # For which a way of counting swaps must hold, to be named.
_SHOWS = "What the file shows"


class Examination:
    """The search for the program behind some rows, and the verdict on it."""

    def __init__(
        self, player: Player, rows: list[Row], base: Program, stated: Point, numbers: list[float]
    ) -> None:
        """`base` has the `stated` settings, and `numbers` are those in the file's name."""
        graph = player.graph
        self._replay, self._stated, self._rows = Replay(player, rows), stated, rows
        self._priors = Priors(base, stated_fields(stated), numbers, graph.nodes)
        self._inference = Inference(self._replay, self._priors)
        share = _REFERENCE_SIZE / (graph.nodes + graph.edges / _EDGES_PER_NODE)
        self._share = min(max(share, _LEAST_SHARE), _MOST_SHARE)

    @property
    def distance(self) -> float:
        """How close the programs tried so far have come to round 0. The lower, the closer."""
        return self._inference.opening.least_distance

    def by_replay(self, effort: float = 1.0) -> Verdict | None:
        """Go on with a share of the search. Returns None if no replay equals the first rows."""
        rounds = int(_MENDING_ROUNDS * self._share) + 4 * len(self._rows)
        found = self._inference.search(int(effort * TRIES * self._share), rounds)
        if found is None:
            return None
        program, fit = found
        whole = fit.rounds == len(self._rows)
        named = self._causes(found)
        faults = [cause for cause in named if cause.fault]
        headline, summary = _extent(fit, len(self._rows), program, bool(faults), bool(named))
        labels = ", ".join(dict.fromkeys(cause.label for cause in named))
        return Verdict(
            correct=whole and not faults,
            summary=f"{summary} ({labels})" if labels else summary,
            headline=headline,
            closest=without_defaults(as_settings(program)),
            runs=lambda: [self._run(program, fit.counting)],
            causes=named,
            parting=None if whole else self._parting(program, fit.rounds, fit.counting),
            sections={} if whole else {_SHOWS: observations(self._rows, self._replay.player.graph)},
        )

    def by_course(self) -> Verdict:
        """Say which rules the course of the run is consistent with. That proves none of them."""
        base, near = self._priors.base, self._inference.opening.near
        alike = Survey(self._replay, self._priors, near).consistent(
            int(SPREAD_ROUNDS * self._share)
        )
        points, programs, correct = [], [], False
        for rule, likeness in alike.items():
            program = [*self._restart_rules(likeness.program), likeness.program][0]
            hot = Restarts(restarts.hot_rounds(self._replay, program))
            needs = causes(program, likeness.counting, self._stated, hot)
            # A flawed ratio rule may look like a probabilistic one, so that must have been meant.
            meant = program.probabilistic and (base.probabilistic or program.cooling == "multiply")
            correct |= meant and not any(cause.fault for cause in needs)
            points.append(_consistent(rule, needs, len(likeness.runs)))
            programs.append(program)
        if others := [rule for rule in RULES if rule not in alike]:
            points.append(f"No such form was found of: {', '.join(others)}.")
        runs = next((likeness.runs for likeness in alike.values()), None)
        return Verdict(
            correct=correct,
            summary=f"cause unknown; consistent with {', '.join(alike) or 'no rule tried'}",
            headline=[
                "No replay that we tried equals it, so the cause is unknown.",
                "Its draws are unseeded, or it differs in a way that we do not model.",
                "It and a replay of its stated settings part at round 0.",
            ],
            closest=without_defaults(as_settings([*programs, base][0])),
            runs=lambda: runs or [self._run(base, "picks")],
            parting=self._parting(base, 0, "picks"),
            sections={
                _SHOWS: observations(self._rows, self._replay.player.graph),
                "Rules whose runs take the same course, which proves none of them": points,
            },
            resembles=tuple(alike),
        )

    def _causes(self, found: Finding) -> list[Cause]:
        program, fit = found
        moments, exact = restarts.visible(self._replay, program, fit.colors)
        rounds = Restarts(moments, self._restart_rules(program), exact)
        counting = fit.counting if fit.rounds >= min(_COUNTED_ROUNDS, fit.colors) else "picks"
        named = causes(program, counting, self._stated, rounds)
        # A cold rule may have left nothing to chance, and then any draws give the same rows.
        other_draws = program.changed(draws=Draws(source=program.seed + 1))
        if program.probabilistic and self._replay.fit(other_draws).colors < fit.colors:
            named.append(seeded_draws(program.draws))
        return named

    def _restart_rules(self, program: Program) -> list[Program]:
        """The program under each of the likeliest rules that restart when it does."""
        rules = restarts.same_restarts(self._replay, self._priors, program)
        cost = self._priors.cost
        close = [each for each in rules if cost(each) <= cost(rules[0]) + _CLOSE_READING]
        one_a_mode = {each.restart_mode: each for each in reversed(close)}
        return sorted(one_a_mode.values(), key=cost)[:_MOST_READINGS]

    def _run(self, program: Program, counting: str, rounds: int | None = None) -> list[Row]:
        temperatures = (heat.T for heat in islice(self._replay.heats(program), rounds))
        return [row_of(state, counting) for state in self._replay.player.run(program, temperatures)]

    def _parting(self, program: Program, at: int, counting: str) -> Parting:
        return Parting(at, self._run(program, counting, at + 1)[-1])


def variant_of(settings: Point) -> str:
    """The rank, and the switches that are on."""
    switches = ("skip_same_color", "reject_ties", "discount_shared_edge")
    return " ".join([f"rank={settings['rank']}", *(f"{s}=true" for s in switches if settings[s])])


def _extent(
    fit: Fit, total: int, program: Program, faulty: bool, has_causes: bool
) -> tuple[list[str], str]:
    """The headline and the summary, which say how far the replay equals the file."""
    everywhere = f"on all {total} rounds"
    if fit.rounds == total and not faulty:
        matches = f"matches {variant_of(as_settings(program))} {everywhere}"
        return [f"It {matches}."], f"matches {everywhere}"
    if fit.rounds == total:
        differs = f"It differs. A replay with the causes below equals it {everywhere}."
        return [differs], f"differs, replayed {everywhere}"
    replay = "a replay with the causes below" if has_causes else "a replay of its settings"
    colors = "in every round" if fit.colors == total else f"up to round {fit.colors - 1}"
    headline = [f"They part at round {fit.rounds}, and the cause of that is unknown."]
    if fit.rounds < fit.colors:
        headline.insert(0, f"Its cut and migrations equal {replay} {colors}, but not its swaps.")
    else:
        headline.insert(0, f"It equals {replay} {colors}.")
    return headline, f"parts at round {fit.rounds}, cause unknown"


def _consistent(rule: str, needs: Sequence[Cause], runs: int) -> str:
    labels = [cause.label for cause in needs if cause.label != f"acceptance={rule}"]
    form = f", which had {', '.join(labels)}" if labels else ""
    text = f"{rule}: consistent with {runs} of our runs{form}."
    if rule == "ratio":
        text += " That rule draws nothing, so it would have to sample otherwise or differ slightly."
    return text
