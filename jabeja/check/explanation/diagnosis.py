"""The diagnosis of one run on one graph: by exact replay, or else by the spread of our runs."""

from collections.abc import Sequence
from itertools import islice

from jabeja.check.explanation.causes import FoundRestarts, causes, seeded_draws
from jabeja.check.explanation.verdict import Cause, Divergence, ProgramVerdict
from jabeja.check.inference import restarts
from jabeja.check.inference.first_round import FirstRoundSearch
from jabeja.check.inference.priors import Priors
from jabeja.check.inference.replay import Fit, Replay
from jabeja.check.inference.search import FittedProgram, ProgramSearch
from jabeja.check.inference.unseeded import RULES, UnseededSearch
from jabeja.check.model.program import Draws, Program
from jabeja.check.model.simulator import row_of
from jabeja.check.model.translation import as_settings, stated_fields, without_defaults
from jabeja.check.output import Row
from jabeja.check.output.observations import observations
from jabeja.core.text import series
from jabeja.runs.grid import Point

# The work is counted in rounds and not by the clock, so that every machine gives one answer.
# The budgets are for a graph the size of 3elt. A smaller one gets more, and a larger one less.
TRIES, _MENDING_ROUNDS, SPREAD_ROUNDS = 4000, 4000, 5500
_WHOLE_REPLAYS = 4  # Mending may also play all the file's rounds this many times.
_REFERENCE_SIZE, _EDGES_PER_NODE = 5500, 20  # A node's visit takes as long as this many edges do.
_LEAST_SHARE, _MOST_SHARE = 0.25, 2.0
_COUNTED_ROUNDS = 3  # A way of counting swaps is named only if it holds for this many rounds.
_CORRECT = "The program is correct, as far as this file shows."
OBSERVATIONS = "What the file shows"


class Diagnosis:
    """The search for the program behind some rows, and the verdict on it."""

    def __init__(self, replay: Replay, base: Program, stated: Point, numbers: list[float]) -> None:
        """`base` has the `stated` settings, and `numbers` are those in the file's name."""
        self._graph = graph = replay.simulator.graph
        self._replay, self._stated, self._rows = replay, stated, replay.rows
        self._priors = Priors(base, stated_fields(stated), numbers, graph.nodes)
        self.first_round = FirstRoundSearch(replay, self._priors)
        self._search = ProgramSearch(replay, self._priors, self.first_round)
        share = _REFERENCE_SIZE / (graph.nodes + graph.edges / _EDGES_PER_NODE)
        self._share = min(max(share, _LEAST_SHARE), _MOST_SHARE)

    def by_replay(self, effort: float = 1.0) -> ProgramVerdict | None:
        """Spend a share of the search's tries. Returns None if no replay equals the first rows."""
        rounds = int(_MENDING_ROUNDS * self._share) + _WHOLE_REPLAYS * len(self._rows)
        found = self._search.search(int(effort * TRIES * self._share), rounds)
        if found is None:
            return None
        program, fit = found
        whole = fit.rounds == len(self._rows)
        named = self._causes(found)
        headline, summary = _headline(fit, len(self._rows), program, named)
        labels = ", ".join(dict.fromkeys(cause.label for cause in named))
        return ProgramVerdict(
            correct=whole and not any(cause.fault for cause in named),
            summary=f"{summary} ({labels})" if labels else summary,
            headline=headline,
            closest=without_defaults(as_settings(program)),
            runs=lambda: [self._run(program, fit.counting)],
            causes=named,
            divergence=None if whole else self._divergence(program, fit.rounds, fit.counting),
            sections={} if whole else {OBSERVATIONS: observations(self._rows, self._graph)},
        )

    def by_spread(self) -> ProgramVerdict:
        """Say which rules' runs the file is consistent with, which proves none of them."""
        base, near = self._priors.base, self.first_round.near
        search = UnseededSearch(self._replay, self._priors, near)
        alike = search.consistent(int(SPREAD_ROUNDS * self._share))
        points, programs, correct = [], [], False
        for rule, entry in alike.items():
            rules = restarts.likeliest_rules(self._replay, self._priors, entry.program)
            program = rules[0] if rules else entry.program
            hot = FoundRestarts(restarts.restart_rounds(self._replay, program))
            needs = causes(program, entry.counting, self._stated, hot)
            # A flawed ratio rule may look like a probabilistic one, so that must have been meant.
            meant = program.probabilistic and (base.probabilistic or program.cooling == "multiply")
            correct |= meant and not any(cause.fault for cause in needs)
            points.append(_describe_consistent(rule, needs, len(entry.runs)))
            programs.append(program)
        if others := [rule for rule in RULES if rule not in alike]:
            points.append(f"It is consistent with no variant of {series(others, 'or')}.")
        runs = next((entry.runs for entry in alike.values()), None)
        return ProgramVerdict(
            correct=correct,
            summary=f"cause unknown; consistent with {', '.join(alike) or 'no rule tried'}",
            headline=[
                "No replay that we tried equals the file, so the cause is unknown.",
                "The program's draws are unseeded, or it differs in a way that we do not model.",
                "A replay of its stated settings diverges at round 0.",
            ],
            closest=without_defaults(as_settings([*programs, base][0])),
            runs=lambda: runs or [self._run(base, "picks")],
            divergence=self._divergence(base, 0, "picks"),
            sections={
                OBSERVATIONS: observations(self._rows, self._graph),
                "Rules that give similar curves, which is no proof": points,
            },
            resembles=tuple(alike),
        )

    def _causes(self, found: FittedProgram) -> list[Cause]:
        program, fit = found
        moments, exact = restarts.visible(self._replay, program, fit.colors)
        rules = restarts.likeliest_rules(self._replay, self._priors, program)
        counting = fit.counting if fit.rounds >= min(_COUNTED_ROUNDS, fit.colors) else "picks"
        named = causes(program, counting, self._stated, FoundRestarts(moments, rules, exact))
        # A cold rule may have left nothing to chance, and then any draws give the same rows.
        other_draws = program.changed(draws=Draws(source=program.seed + 1))
        if program.probabilistic and self._replay.fit(other_draws).colors < fit.colors:
            named.append(seeded_draws(program.draws))
        return named

    def _run(self, program: Program, counting: str, rounds: int | None = None) -> list[Row]:
        temperatures = islice(self._replay.temperatures(program), rounds)
        states = self._replay.simulator.run(program, temperatures)
        return [row_of(state, counting) for state in states]

    def _divergence(self, program: Program, at: int, counting: str) -> Divergence:
        return Divergence(at, self._run(program, counting, at + 1)[-1])


def variant_of(settings: Point) -> str:
    """Name a variant by its rank and the switches that are on."""
    switches = ("skip_same_color", "reject_ties", "discount_shared_edge")
    return " ".join([f"rank={settings['rank']}", *(f"{s}=true" for s in switches if settings[s])])


def _headline(fit: Fit, total: int, program: Program, named: list[Cause]) -> tuple[list[str], str]:
    """Return the headline and the summary, which say how far the replay equals the file."""
    everywhere = f"on all {total} rounds"
    if fit.rounds == total and not any(cause.fault for cause in named):
        matches = f"matches {variant_of(as_settings(program))} {everywhere}"
        return [_CORRECT, f"It {matches}."], f"matches {everywhere}"
    if fit.rounds == total:
        differs = (
            "The program differs from the algorithm. Our replay with the differences below gives "
            f"the file's rows {everywhere}."
        )
        return [differs], f"differs, as a replay shows {everywhere}"
    replay = "a replay with the differences below" if named else "a replay of its settings"
    colors = "in every round" if fit.colors == total else f"up to round {fit.colors - 1}"
    equal = f"The file equals {replay} {colors}."
    if fit.rounds < fit.colors:
        equal = f"The file's cut and migrations equal {replay} {colors}, but not its swaps."
    headline = [equal, f"They diverge at round {fit.rounds}, and the cause of that is unknown."]
    return headline, f"diverges at round {fit.rounds}, cause unknown"


def _describe_consistent(rule: str, needs: Sequence[Cause], runs: int) -> str:
    labels = [cause.label for cause in needs if cause.label != f"acceptance={rule}"]
    form = f", which had {', '.join(labels)}" if labels else ""
    text = f"{rule}: consistent with {runs} of our runs{form}."
    if rule == "ratio":
        text += " That rule involves no chance, so the program must differ from it in some way."
    return text
