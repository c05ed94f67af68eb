"""A user's rule, utility and policy, made ready for one run, and their faults put into words."""

import ctypes
import inspect
import numbers
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jabeja.algorithms.jabeja.arguments import EXAMPLE, read_only, view_of
from jabeja.algorithms.jabeja.colored_graph import ColoredGraph
from jabeja.algorithms.jabeja.policies import USERS_POLICY
from jabeja.algorithms.jabeja.rules import USERS_RULE, USERS_UTILITY
from jabeja.algorithms.jabeja.users import calls
from jabeja.algorithms.jabeja.users.calls import FACTS, POLICY, RULE, UTILITY, Hook, Hooks
from jabeja.algorithms.settings import Settings
from jabeja.core.errors import JabejaError, warn
from jabeja.core.user_function import UserFunction
from jabeja.graphs import Graph

ROLES = {"acceptance": RULE, "utility": UTILITY, "policy": POLICY}  # By the setting's key.
_SIGNATURES = {RULE: USERS_RULE, UTILITY: USERS_UTILITY, POLICY: USERS_POLICY}
_CHANGING = {"T", "round", "colors"}  # Of the facts that a utility may name, besides `p` and `d`.
_C_FUNCTION = ctypes.CFUNCTYPE(*[ctypes.c_double] * 4, ctypes.c_void_p, ctypes.c_void_p)
_SPARE_CANDIDATES = 2**20  # A sample may have so many more than the graph has nodes and arcs.
_MOST_LINES = 2 * 10**6  # A call in Python that runs more lines than this is taken to be endless.
_REPLAYS = 1000  # A policy's fault may need the same draws again.

_announced: set[str] = set()  # The obstacles for which a function is known to run in Python.


class BoundFunction:
    """A user's function with one run's params. `hook` is what a kernel calls."""

    def __init__(self, function: UserFunction, role: int, settings: Settings) -> None:
        # A run without users' functions is spared the import of numba's compiler.
        from jabeja.algorithms.jabeja.users.compilable import UNCHECKED
        from jabeja.algorithms.jabeja.users.compiler import compile_function, packed

        self.function, self.role = function, role
        self.facts = _SIGNATURES[role].offered_to(function)
        defaults = inspect.signature(function.function).parameters
        given = dict(settings.params)
        self.params = {
            name: given.get(name, function.params.get(name, defaults[name].default))
            for name, fact in zip(function.named_arguments, self.facts, strict=True)
            if fact is None
        }
        self._packed = packed(self.params)
        self.compiled, self.obstacle = compile_function(function, role, self.facts, self.params)
        # A formula is called too often for plain Python, unless only that is safe.
        if self.obstacle and self.is_formula and UNCHECKED not in self.obstacle:
            raise JabejaError(self.obstacle)

    @property
    def is_formula(self) -> bool:
        """Whether this is a rule that names no facts but `old`, `new` and `T`."""
        return self.role == RULE and not USERS_RULE.requested_by(self.function)

    def hook(self, code: int) -> Hook:
        """Pair the address of this function's code with that of its params."""
        return Hook(code, self._packed.ctypes.data)

    def in_python(self, facts: Mapping[str, Any]) -> Any:
        """Call the function uncompiled, and check the kind of its answer. Raises `JabejaError`."""
        named = zip(self.function.named_arguments, self.facts, strict=True)
        values = {name: facts[fact] if fact else self.params[name] for name, fact in named}
        answer = self.function.call_with(values)
        if self.role == POLICY:
            return self._as_nodes(answer)
        if not isinstance(answer, numbers.Real | np.bool_):
            raise JabejaError(f"{self.function.where}: it must return a number, not {answer!r}")
        return answer

    def _as_nodes(self, answer: Any) -> NDArray[np.int64]:
        try:
            sample = np.array([*answer])
            if sample.ndim == 1 and sample.dtype.kind in "iuf" and np.all(sample % 1 == 0):
                return sample.astype(np.int64)
        except (TypeError, ValueError):
            pass
        shown = " ".join(repr(answer).split())[:60]
        raise JabejaError(
            f"{self.function.where}: a policy must return nodes, as a list or an array, not {shown}"
        )

    def check_fallback(self) -> None:
        """If the function cannot be compiled, warn that it runs in Python, or raise if it fails."""
        if not self.obstacle or self.obstacle in _announced:
            return
        try:
            with _limited_lines():
                self.in_python({**EXAMPLE, "rng": np.random.default_rng(0)})
        except JabejaError as error:
            # The example is not the run's graph, so a node may be missing only from that.
            if not isinstance(error.__cause__, LookupError):
                raise
        _announced.add(self.obstacle)
        warn(f"{self.obstacle}. It runs in plain Python instead, which is many times slower")


def bind(settings: Settings, user_inputs: Mapping[str, Any]) -> dict[int, BoundFunction]:
    """Compile those of a run's functions that a kernel calls, and return them by their role."""
    given = {role: user_inputs[key] for key, role in ROLES.items() if key in user_inputs}
    return {role: BoundFunction(function, role, settings) for role, function in given.items()}


class Binding:
    """The users' functions of one run, with all that they read. It must outlive the kernel's calls.

    `hooks` goes to the kernel, and a policy writes its samples into `candidates`.
    """

    def __init__(
        self, functions: dict[int, BoundFunction], graph: Graph, colored: ColoredGraph, seed: int
    ) -> None:
        self.functions = functions
        self._graph, self._colored, self._seed = graph, colored, seed
        self._facts = np.zeros(1, FACTS)  # The kernel passes the functions' arguments in this.
        self._facts["alpha"] = colored.alpha
        self._callbacks: list[Any] = []  # Held, so that their code is not freed.
        self._raised: BaseException | None = None  # By a function that runs in Python.
        policy = functions.get(POLICY)
        largest_sample = graph.nodes + len(graph.neighbors) + _SPARE_CANDIDATES
        self.candidates = np.empty(largest_sample if policy else 0, np.int64)
        if not all(each.is_formula for each in functions.values()):
            self._record_addresses()
        self.hooks = Hooks(
            self._facts,
            rule=self._hook(functions.get(RULE)),
            utility=self._hook(functions.get(UTILITY)),
            policy=self._hook(policy),
            memo=_memo_for(functions.get(UTILITY), graph.nodes),
            takes_attempts=bool(policy and "attempt" in policy.facts),
        )

    @cached_property
    def _objects(self) -> dict[str, Any]:
        """The arguments that are no numbers."""
        return {
            "graph": view_of(self._graph),
            "colors": read_only(self._colored.colors.view(np.int32)),
            "start": read_only(self._colored.start.view(np.int32)),
            "rng": np.random.default_rng(self._seed % 2**64),
        }

    def _record_addresses(self) -> None:
        """Tell compiled code where the arrays and the generator are, through the facts."""
        from jabeja.algorithms.jabeja.users.generator import addresses_of

        graph = self._objects["graph"]
        arrays = {name: getattr(graph, name) for name in ("offsets", "ends", "edge_weights")}
        arrays |= {name: self._objects[name] for name in ("colors", "start")}
        arrays["candidates"] = self.candidates
        places = {name: array.ctypes.data for name, array in arrays.items()}
        sizes = {
            "nodes": graph.nodes,
            "arcs": len(graph.ends),
            "most_candidates": len(self.candidates),
        }
        for name, value in (places | sizes | addresses_of(self._objects["rng"])).items():
            self._facts[name] = value

    def _hook(self, bound: BoundFunction | None) -> Hook:
        """Return the address at which a kernel calls a function, compiled or not."""
        if bound is None:
            return Hook()
        if bound.compiled:
            return bound.hook(bound.compiled.address)
        callback = _C_FUNCTION(partial(self._answer_in_python, bound))
        self._callbacks.append(callback)
        return bound.hook(ctypes.cast(callback, ctypes.c_void_p).value or 0)

    def _answer_in_python(
        self, bound: BoundFunction, old: float, new: float, T: float, *_pointers: int
    ) -> float:
        """Serve a kernel's call to a function that could not be compiled."""
        if bound.role == RULE:
            self._facts[["old", "new", "T"]] = old, new, T
        try:
            answer = bound.in_python(self._arguments(bound))
        except BaseException as error:  # ctypes would print it and go on, even for Ctrl-C.
            self._raised, self._facts["failed_role"] = error, bound.role
            return 0.0
        if bound.role != POLICY:
            return float(answer)
        fitting = answer[: len(self.candidates)]  # The kernel refuses a sample that is larger.
        self.candidates[: len(fitting)] = fitting
        return len(answer)

    def _arguments(self, bound: BoundFunction) -> dict[str, Any]:
        """Return the facts that a function names, as the kernel last set them."""
        record = self._facts[0]
        return {
            name: record[name] if name in calls.NUMBERS else self._objects[name]
            for name in filter(None, bound.facts)
        }

    def chance(self, old: float, new: float, T: float) -> float:
        """Ask a compiled rule that `is_formula` for its chance. Raises `Fault` if it fails."""
        answer: float = self._call_rule(
            old, new, T, self._facts.ctypes.data, self.hooks.rule.params
        )
        if self._facts[0]["failed_role"]:
            self._facts["failed_role"] = 0
            raise calls.Fault
        return answer

    @cached_property
    def _call_rule(self) -> Callable[..., float]:
        return _C_FUNCTION(self.hooks.rule.code)

    def explained(self, fault: calls.Fault) -> BaseException:
        """Turn the fault that stopped a kernel into an error with the user's file and line."""
        if self._raised:
            return self._raised
        facts = self._facts[0]
        if facts["failed_role"]:
            return self._replayed(self.functions[facts["failed_role"]])
        if isinstance(fault, calls.NoNumber):
            where = self.functions[UTILITY].function.where
            return JabejaError(
                f"{where}: the utility gave NaN for p={facts['p']}, d={facts['d']:g}"
            )
        causes = {
            calls.NoNode: f"gave {facts['q']}, but the nodes are 0 to {facts['nodes'] - 1}",
            calls.TooManyCandidates: f"gave more than {len(self.candidates):,} candidates at once",
            calls.TooManyAttempts: (
                f"has not stopped after {facts['attempt']:,} attempts: return [] to end a turn"
            ),
        }
        where = self.functions[POLICY].function.where
        return JabejaError(f"{where}: for p={facts['p']}, the policy {causes[type(fault)]}")

    def _replayed(self, bound: BoundFunction) -> JabejaError:
        """Make a failed call again in Python, which knows the line that compiled code does not."""
        try:
            for _ in range(_REPLAYS if "rng" in bound.facts else 1):
                with _limited_lines():
                    bound.in_python(self._arguments(bound))
        except JabejaError as error:
            return error
        return JabejaError(
            f"{bound.function.where}: {bound.function.function.__name__} raised an exception, such "
            "as for an index out of range, or one of its loops did not end"
        )


def _memo_for(utility: BoundFunction | None, nodes: int) -> NDArray[np.void]:
    """Make room for a utility's answers, if nothing that it reads can change during a run."""
    is_steady = utility and utility.function.cacheable and _CHANGING.isdisjoint(utility.facts)
    memo = np.empty(nodes * calls.MEMO_SLOTS if is_steady else 0, calls.MEMO)
    memo["d"] = np.nan  # Equal to no `d`.
    return memo


@contextmanager
def _limited_lines() -> Iterator[None]:
    """Raise an error inside any call in this block that runs more than `_MOST_LINES` lines."""
    lines_left = _MOST_LINES

    def count(_frame: FrameType, _event: str, _argument: object) -> Any:
        nonlocal lines_left
        lines_left -= 1
        if lines_left < 0:
            raise RuntimeError("this loop does not end")
        return count

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(previous)
