"""The entry point of a check: it finds each run's graph and stated settings, and diagnoses it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.check.explanation.diagnosis import Diagnosis
from jabeja.check.explanation.engine_replay import check_by_engine, engine_rows
from jabeja.check.explanation.verdict import ProgramVerdict
from jabeja.check.inference.replay import Replay
from jabeja.check.model.simulator import Simulator
from jabeja.check.model.translation import as_program, can_replay
from jabeja.check.output import Row
from jabeja.check.output.graph_lookup import is_mentioned, likely_graphs, named_graph, read_name
from jabeja.check.output.reader import ProgramOutput, output_files, read_outputs
from jabeja.core.errors import JabejaError
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

_TRIAL_EFFORT = 0.05  # The share of a search that is spent on each guess at the graph.
_LARGEST_TABLE = 2**26  # The most nodes times colours for which the simulator keeps counts.
_MOST_COLORS = 2**16


@dataclass(frozen=True)
class CheckedRun:
    """One run with its verdict."""

    output: ProgramOutput
    stated: Point  # The graph, and the settings from the name and from the user.
    verdict: ProgramVerdict
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class UncheckedFile:
    """A file that could not be checked."""

    path: Path
    reason: str
    is_output: bool  # False for some other file that lies in the folder.


class Checker:
    """A checker of files under the same given settings, which override those in their names."""

    def __init__(self, given: Point) -> None:
        self._planner = Planner()
        self._given = self._planner.with_preset(given)

    def check_all(self, paths: Sequence[Path]) -> Iterator[CheckedRun | UncheckedFile]:
        """Check every run in these files and folders, and go on past a file that is faulty."""
        for path in paths:
            for file in output_files(path) if path.is_dir() else [path]:
                is_output = file == path or bool(read_name(file.name).graph)
                try:
                    outputs = read_outputs(file)
                    is_output = True
                    yield from map(self.check, outputs)
                except JabejaError as error:
                    yield UncheckedFile(file, str(error), is_output)

    def check(self, output: ProgramOutput) -> CheckedRun:
        """Check one run. Raises `JabejaError` for bad settings, or if its graph is not known."""
        name = read_name(output.path.name)
        stated = name.settings | {k: v for k, v in self._given.items() if v is not None}
        rounds, notes = stated.pop("rounds", len(output.rows)), []
        if rounds != len(output.rows):
            notes.append(f"The file has {len(output.rows)} rounds, not {rounds}.")
        if graph := stated.pop("graph", None) or named_graph(output.path, name.graph):
            point = {"graph": graph} | stated
            if diagnosis := self._diagnosis(output, point):
                verdict = diagnosis.by_replay() or diagnosis.by_spread()
            else:
                verdict = check_by_engine(output.rows, self._runnable(point), self._planner)
        else:
            graph, verdict = self._guess_graph(output, stated)
            notes.append(f"The graph is taken to be {graph}: give graph=... if it is another.")
        reading = {key: value for key, value in stated.items() if key.startswith("graph_")}
        start = {"init": stated["init"]} if Path(str(stated.get("init"))).is_file() else {}
        closest = {"graph": graph} | reading | verdict.closest | start
        if len(output.rows) != JabejaSettings.rounds:
            closest["rounds"] = len(output.rows)
        verdict = replace(verdict, closest=closest)
        return CheckedRun(output, {"graph": graph} | stated, verdict, notes)

    def correct_run(self, checked: CheckedRun) -> list[Row]:
        """Compute what a checked program would have written without its mistakes."""
        closest = checked.verdict.closest
        try:
            spec = self._planner.spec(self._runnable(closest | checked.stated))
        except JabejaError:  # A stated value does not go with the schedule that the program has.
            spec = self._planner.spec(self._runnable(closest))
        return engine_rows(spec)

    def _guess_graph(self, output: ProgramOutput, stated: Point) -> tuple[str, ProgramVerdict]:
        """Find the graph on which a replay equals the file, or else our runs resemble it."""
        self._spec(stated | {"graph": "mesh", "k": 2, "init": "batch"})  # Refuse bad keys first.
        likely, diagnoses = likely_graphs(output), {}
        for graph in likely:
            with suppress(JabejaError):  # A guessed graph may fail to download or load.
                if diagnosis := self._diagnosis(output, stated | {"graph": graph}):
                    diagnoses[graph] = diagnosis
                    if verdict := diagnosis.by_replay(_TRIAL_EFFORT):
                        return graph, verdict
        if diagnoses:
            graph = min(diagnoses, key=lambda each: diagnoses[each].first_round.least_distance)
            if verdict := diagnoses[graph].by_replay():
                return graph, verdict
            verdict = diagnoses[graph].by_spread()
            if verdict.resembles or is_mentioned(graph, output.path):
                return graph, verdict
        named = read_name(output.path.name).graph
        missing = f"{named} was not found" if named else "its name holds no graph"
        hint = f" (its size would suit {' or '.join(likely)})" if likely else ""
        raise JabejaError(f"{output.path}: {missing}, so give graph=NAME or graph=FILE{hint}")

    def _diagnosis(self, output: ProgramOutput, stated: Point) -> Diagnosis | None:
        """Set up the search on the stated graph, or return None if only the engine can run it."""
        spec = self._spec(stated)
        settings, graph = spec.settings, spec.graph
        assert isinstance(settings, JabejaSettings)
        too_large = settings.k > _MOST_COLORS or settings.k * graph.nodes > _LARGEST_TABLE
        if not can_replay(settings) or graph.weights is not None or settings.sizes or too_large:
            return None
        base = as_program(settings)
        if "T_min" not in stated:
            base = base._replace(T_min=None)
        if "restart" not in stated:  # Restarts are read off the file, and not assumed.
            base = base._replace(restart_mode="never", restart=0)
        if "init" in spec.user_inputs:
            stated = stated | {"init": base.init}
        replay = Replay(Simulator(graph, spec.user_inputs.get("init")), output.rows)
        return Diagnosis(replay, base, stated, read_name(output.path.name).numbers)

    def _spec(self, stated: Point) -> RunSpec:
        spec = self._planner.spec(self._runnable(stated))
        if not isinstance(spec.settings, JabejaSettings):
            raise JabejaError("only algorithm=jabeja can be replayed")
        self._planner.check_used(self._given, [spec])
        return spec

    @staticmethod
    def _runnable(stated: Point) -> Point:
        """Add the settings that the stated ones imply, and that the engine would ask for."""
        T, implied = stated.get("T"), Point()
        if isinstance(T, int | float) and 0 < T < 1 and stated.get("annealing") in (None, "linear"):
            implied["T_min"] = T
        if stated.get("rank") == "probability" and "annealing" not in stated:
            implied["acceptance"] = "metropolis"
        return implied | stated
