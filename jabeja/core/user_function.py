"""A function that a user wrote, as the algorithms see it. `jabeja.plugins` loads and names it."""

import inspect
import pickle
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from jabeja.core.errors import JabejaError
from jabeja.core.libraries import is_library_file

_ON_PROCESSES = " (to send your functions to other processes, use joblib's default backend)"


@dataclass(frozen=True)
class Signature:
    """The calling convention of the user's function for one setting."""

    noun: str  # With its article, for messages: "an acceptance rule".
    arguments: tuple[str, ...]  # The arguments on offer. Any other is a param, with a default.
    positional: bool = False  # Whether all of `arguments` are passed, in order and unnamed.
    pure: bool = True  # Whether the function must read no file and draw no random numbers.
    # Names the built-in option that is most like a function, and whose defaults it takes.
    like: Callable[["UserFunction"], str] = lambda function: ""
    # More arguments, which a function requests by naming one with no default. With a default it
    # is a param, so that to offer a further name changes the meaning of no existing function.
    on_request: tuple[str, ...] = ()

    def offered_to(self, function: "UserFunction") -> list[str | None]:
        """Name what each of a function's `named_arguments` gets, or give None for a param."""
        leading = self.arguments if self.positional else ()
        by_name = {*(() if self.positional else self.arguments), *self.requested_by(function)}
        others = function.named_arguments[len(leading) :]
        return [*leading, *(name if name in by_name else None for name in others)]

    def misreadings(self, function: "UserFunction", params: Mapping[str, Any]) -> list[str]:
        """Word a warning for each argument whose name promises a fact that it does not get.

        That is a name such as `round`, if it has a default or stands where `old`, `new` or `T` go.
        `params` are the run's. One that the user has set is taken to be meant as a param.
        """
        leading = function.named_arguments[: len(self.arguments)] if self.positional else ()
        by_place = [
            f"{function.where}: {name} gets the value of {actual}, since {self.noun} takes "
            f"({', '.join(self.arguments)}) first"
            for name, actual in zip(leading, self.arguments, strict=False)
            if name in self.on_request
        ]
        by_default = [
            f"{function.where}: {name} has a default, so it is params.{name} and stays {default}. "
            f"To get the run's own {name}, remove the default; to keep it, rename it"
            for name, default in function.params.items()
            if name in self.on_request and params.get(name) == default
        ]
        return by_place + by_default

    def requested_by(self, function: "UserFunction") -> list[str]:
        """List those of the arguments `on_request` that a function names with no default."""
        parameters = list(inspect.signature(function.function).parameters.values())
        return [
            each.name
            for each in parameters[len(self.arguments) if self.positional else 0 :]
            if each.name in self.on_request and each.default is each.empty
            if each.name not in function.params
        ]


@dataclass(frozen=True)
class UserFunction:
    """A function of a user's, such as a rule, a schedule or a partitioner."""

    label: str  # `name@digest`, which changes whenever the function's behaviour may.
    function: Callable[..., Any]
    former_label: str = ""  # The label that stores, studies and presets of format 1 gave it.
    unrecorded: str = ""  # Why no digest can cover it, as in "draws random numbers of its own".
    modules: tuple[str, ...] = ()  # The modules that its digest read, which must travel by value.
    params: Mapping[str, Any] = field(default_factory=dict)  # The user's keywords, with defaults.
    like: str = ""  # See `Signature.like`.
    has_depends: bool = False  # Whether the user has named all the files that are part of it.
    # For a partitioner whose runs are observed: its label before the store knew of any rebuild.
    origin: str = ""
    # Checks of what the label covers, which return "" while all is as it was. The first says which
    # value the function has changed, as `unrecorded` would, and the second names a changed file.
    state_change: Callable[[], str] | None = field(default=None, compare=False)
    depends_change: Callable[[], str] | None = field(default=None, compare=False)

    @property
    def cacheable(self) -> bool:
        """Whether the label is reproducible. If not, no later run shares its random digest."""
        return not self.unrecorded

    @property
    def where(self) -> str:
        """The file and line of the function's definition."""
        code = self.function.__code__
        return f"{code.co_filename}, line {code.co_firstlineno}"

    def call(self, *arguments: Any, **offered: Any) -> Any:
        """Call the function with those of the offered keywords that it names.

        Raises `JabejaError`, which points to the user's line, for any exception inside it.
        """
        keywords = {name: value for name, value in offered.items() if name in self.arguments}
        try:
            with np.errstate(all="ignore"):
                return self.function(*arguments, **keywords)
        except Exception as error:
            raise at_users_line(error, self.function.__code__.co_filename) from error

    @cached_property
    def arguments(self) -> tuple[str, ...]:
        """The names of all the function's arguments."""
        return tuple(inspect.signature(self.function).parameters)

    @cached_property
    def named_arguments(self) -> tuple[str, ...]:
        """The names of the function's arguments, without any `*args` or `**kwargs`."""
        code = self.function.__code__
        return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]

    def call_with(self, values: Mapping[str, Any]) -> Any:
        """Call the function as `call` does, with a value for each of its `named_arguments`."""
        names, by_position = self.named_arguments, self.function.__code__.co_argcount
        keywords = {name: values[name] for name in names[by_position:]}
        return self.call(*map(values.__getitem__, names[:by_position]), **keywords)


def users_file_in(error: BaseException) -> str:
    """Return the last file of the user's own that an exception passed through, or else ""."""
    files = (frame.filename for frame in reversed(traceback.extract_tb(error.__traceback__)))
    return next((file for file in files if not is_library_file(file)), "")


def at_users_line(error: BaseException, file: str) -> JabejaError:
    """Restate an exception in one line, with the last line of `file` that it passed through."""
    if isinstance(error, SyntaxError):
        return JabejaError(f"{error.filename or file}, line {error.lineno}: {error.msg}")
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    where = f"{file}, line {lines[-1]}" if lines else file
    hint = _ON_PROCESSES if isinstance(error, pickle.PicklingError) else ""
    return JabejaError(f"{where}: {type(error).__name__}: {error}{hint}")
