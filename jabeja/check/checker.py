"""Checks output files: settles the graph and the stated settings, and has each run examined."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.check.by_engine import check_by_engine
from jabeja.check.examination import Examination
from jabeja.check.names import Name, read_name
from jabeja.check.output import Output, output_files, read_outputs
from jabeja.check.player import Player
from jabeja.check.translation import as_program, can_replay
from jabeja.check.verdict import Verdict
from jabeja.check.which_graph import is_mentioned, likely_graphs, named_graph
from jabeja.core.errors import JabejaError
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec

_GLANCE = 0.05  # The share of a search that each graph gets from which the file may come.
_LARGEST_TABLE = 2**26  # Of nodes by colours, for our own replay.
_MOST_COLORS = 2**16


@dataclass(frozen=True)
class Checked:
    """One run with its verdict."""

    output: Output
    stated: Point  # The graph, and the settings from the name and from the user.
    verdict: Verdict
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Unchecked:
    """A file that could not be checked."""

    path: Path
    reason: str
    is_output: bool  # False for some other file that lies in the folder.


class Checker:
    """Checks files under the same given settings, which override those in their names."""

    def __init__(self, given: Point) -> None:
        self._planner = Planner()
        self._given = self._planner.with_preset(given)

    def check_all(self, paths: Sequence[Path]) -> Iterator[Checked | Unchecked]:
        """Check every run in these files and folders, and go on past a file that is faulty."""
        for path in paths:
            for file in output_files(path) if path.is_dir() else [path]:
                is_output = file == path or bool(read_name(file.name).graph)
                try:
                    outputs = read_outputs(file)
                    is_output = True
                    yield from map(self.check, outputs)
                except JabejaError as error:
                    yield Unchecked(file, str(error), is_output)

    def check(self, output: Output) -> Checked:
        """Check one run. Raises `JabejaError` for bad settings, or if its graph is not known."""
        name = read_name(output.path.name)
        stated = name.settings | {k: v for k, v in self._given.items() if v is not None}
        rounds, notes = stated.pop("rounds", len(output.rows)), []
        if rounds != len(output.rows):
            notes.append(f"The file has {len(output.rows)} rounds, not {rounds}.")
        if graph := stated.pop("graph", None) or named_graph(output.path, name.graph):
            verdict = self._verdict(output, name, {"graph": graph} | stated)
        else:
            graph, verdict = self._guess_graph(output, name, stated)
            notes.append(f"The graph is taken to be {graph}: give graph=... if it is another.")
        reading = {key: value for key, value in stated.items() if key.startswith("graph_")}
        start = {"init": stated["init"]} if Path(str(stated.get("init"))).is_file() else {}
        closest = {"graph": graph} | reading | verdict.closest | start
        if len(output.rows) != JabejaSettings.rounds:
            closest["rounds"] = len(output.rows)
        return Checked(output, {"graph": graph} | stated, replace(verdict, closest=closest), notes)

    def _verdict(self, output: Output, name: Name, stated: Point) -> Verdict:
        examination = self._examination(output, name, stated)
        if examination is None:
            return check_by_engine(output.rows, self._runnable(stated), self._planner)
        return examination.by_replay() or examination.by_course()

    def _guess_graph(self, output: Output, name: Name, stated: Point) -> tuple[str, Verdict]:
        """The graph on which a replay equals the file, or else on which its course is ours."""
        self._spec(stated | {"graph": "mesh", "k": 2, "init": "batch"})  # Refuse bad keys first.
        likely, examinations = likely_graphs(output), {}
        for graph in likely:
            with suppress(JabejaError):  # It may be out of reach, and it is only a guess.
                if examination := self._examination(output, name, stated | {"graph": graph}):
                    examinations[graph] = examination
                    if verdict := examination.by_replay(_GLANCE):
                        return graph, verdict
        if examinations:
            graph, examination = min(examinations.items(), key=lambda each: each[1].distance)
            if verdict := examination.by_replay():
                return graph, verdict
            verdict = examination.by_course()
            if verdict.resembles or is_mentioned(graph, output.path):
                return graph, verdict
        missing = f"{name.graph} was not found" if name.graph else "its name holds no graph"
        hint = f" (its size would suit {' or '.join(likely)})" if likely else ""
        raise JabejaError(f"{output.path}: {missing}, so give graph=NAME or graph=FILE{hint}")

    def _examination(self, output: Output, name: Name, stated: Point) -> Examination | None:
        """The search on the stated graph, or None if only the engine can run these settings."""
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
        player = Player(graph, spec.user_inputs.get("init"))
        return Examination(player, output.rows, base, stated, name.numbers)

    def _spec(self, stated: Point) -> RunSpec:
        spec = self._planner.spec(self._runnable(stated))
        if not isinstance(spec.settings, JabejaSettings):
            raise JabejaError("only algorithm=jabeja can be replayed")
        self._planner.check_used(self._given, [spec])
        return spec

    @staticmethod
    def _runnable(stated: Point) -> Point:
        """The settings, with what they imply of a program, and the engine would ask to be told."""
        T, implied = stated.get("T"), Point()
        if isinstance(T, int | float) and 0 < T < 1 and stated.get("annealing") in (None, "linear"):
            implied["T_min"] = T
        if stated.get("rank") == "probability" and "annealing" not in stated:
            implied["acceptance"] = "metropolis"
        return implied | stated
