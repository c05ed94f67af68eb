"""The keyword arguments of a user's function, which are set and swept as `params.NAME`."""

import inspect
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from jabeja.core.errors import JabejaError, suggestion, unknown
from jabeja.core.settings import PARAMS, Setting, Value
from jabeja.core.user_function import Signature, UserFunction

_WHOLE, _NUMBER, _SWITCH = Setting(0, ""), Setting(0.0, ""), Setting(False, "")
_KINDS = "a list cannot be a param, which is one number, text, true, false or null"


def declared_params(
    function: UserFunction, signature: Signature, preset: Mapping[str, Any]
) -> dict[str, Any]:
    """Check a function's arguments, and return those that are params, with their defaults.

    `preset` holds the keywords of a `functools.partial`, which take the place of the defaults.
    """
    parameters = list(inspect.signature(function.function).parameters.values())
    offered, names = signature.arguments, [each.name for each in parameters]
    if signature.positional:
        leading = tuple(names[: len(offered)])
        misplaced = leading != offered and set(leading) == set(offered)
        # The first three may have any names, but one such as `d_pp` is a slip if more such follow.
        requests_more = any(
            x.name in signature.on_request and x.default is x.empty for x in parameters[3:]
        )
        mistaken = requests_more and not set(leading).isdisjoint(signature.on_request)
        if len(leading) < len(offered) or misplaced or mistaken:
            raise JabejaError(
                f"{function.where}: {signature.noun} takes ({', '.join(offered)}) first, "
                f"not ({', '.join(names)})"
            )
        parameters, offered = parameters[len(offered) :], ()
    params = {}
    for each in parameters:
        if each.name in offered or each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            continue
        if (default := preset.get(each.name, each.default)) is each.empty:
            if each.name in signature.on_request:
                continue
            hint = suggestion(each.name, (*offered, *signature.on_request))
            raise JabejaError(
                f"{function.where}: {signature.noun} is given no '{each.name}', only "
                f"{', '.join((*signature.arguments, *signature.on_request))}. Give it a default to "
                f"make it {PARAMS}{each.name}" + (f"; or did you mean '{hint}'?" if hint else "")
            )
        if isinstance(default, numbers.Real | str | np.bool_ | None):
            params[each.name] = default.item() if isinstance(default, np.generic) else default
    for name in preset.keys() - params.keys():
        raise JabejaError(f"{function.where}: partial can preset only params, and not '{name}'")
    return params


def resolve_params(
    given: Mapping[str, Any], functions: Iterable[UserFunction]
) -> tuple[tuple[str, Value], ...]:
    """Return the params of a run's functions, as given or else at their defaults, by name.

    Values that none of the functions takes are left out, since another run's functions may take
    them.
    """
    values: dict[str, Value | None] = {}
    for function in functions:
        for name, default in function.params.items():
            value = _checked(PARAMS + name, given[name], default) if name in given else default
            if values.setdefault(name, value) != value:
                raise JabejaError(
                    f"two of the run's functions take {PARAMS}{name}, with the defaults "
                    f"{values[name]} and {value}: set it, or rename one"
                )
    return tuple(sorted((name, value) for name, value in values.items() if value is not None))


def check_is_param(key: str, functions: Iterable[UserFunction]) -> None:
    """Raise if a key names an argument that is no param, because of its default's type."""
    name = key.removeprefix(PARAMS)
    for function in functions:
        argument = inspect.signature(function.function).parameters.get(name)
        default = argument.default if argument else inspect.Parameter.empty
        is_plain = isinstance(default, numbers.Real | str | np.bool_ | None)
        if not is_plain and default is not inspect.Parameter.empty:
            raise JabejaError(
                f"{key} cannot be set, since its default is a {type(default).__name__} "
                f"({function.where}): {_KINDS}"
            )


def unknown_param(name: str, known: Iterable[str]) -> JabejaError:
    """Make the error for a param that none of a command's functions takes."""
    if keys := [PARAMS + each for each in known]:
        return unknown("key", PARAMS + name, keys)
    return JabejaError(
        f"{PARAMS}{name} sets a keyword of a function of your own, and no function here has one "
        "with a default"
    )


def _checked(key: str, value: Any, default: Any) -> Any:
    """Return a value in canonical form. It must have its default's type, but 1 may mean 1.0."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple | np.ndarray):
        raise JabejaError(f"{key}={value}: {_KINDS}")
    like = value if default is None else default
    if isinstance(like, bool):
        return _SWITCH.check(key, value)
    if isinstance(like, str) and isinstance(value, str | numbers.Real):
        return str(value)
    number = _NUMBER.check(key, value)
    return _WHOLE.check(key, value) if isinstance(like, int) and number.is_integer() else number
