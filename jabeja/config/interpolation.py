"""Resolves `${...}` by OmegaConf, which alone knows what an interpolation reads."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

import omegaconf
from omegaconf import Container, DictConfig, OmegaConf
from omegaconf.errors import GrammarParseError, OmegaConfBaseException
from omegaconf.resolvers import oc

from jabeja.config.limits import ExpansionError, limited_interpolation
from jabeja.config.schema import DEFAULT_RESOLVER, default_of
from jabeja.config.tree import Leaves, flatten, nest
from jabeja.core.errors import JabejaError
from jabeja.runs import documents

_TRIPWIRE = "jabeja.tripwire"  # A resolver that `reads` puts in the place of values.


def is_interpolation(value: object) -> bool:
    """Whether a leaf needs resolving, by OmegaConf's own test."""
    if isinstance(value, list):
        return any(map(is_interpolation, value))
    return isinstance(value, str) and "${" in value


def escaped(text: str) -> str:
    """Write the interpolation that resolves to this very text."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def register_resolver(name: str, resolver: Callable[..., Any]) -> None:
    """Make `${name:...}` call a function, in place of any that had this name."""
    # OmegaConf 2.4 deprecates the first of these, and 2.3 has an older function as the second.
    is_old = omegaconf.__version__.startswith(("2.2.", "2.3."))
    register: Any = OmegaConf.register_new_resolver if is_old else OmegaConf.register_resolver
    register(name, resolver, replace=True)


class Resolver:
    """Resolves the keys of many similar configs. Changing a DictConfig is faster than making it."""

    def __init__(self, config_name: str) -> None:
        self._config_name, self._began = config_name, datetime.now().astimezone()
        self._configs: dict[tuple[str, ...], tuple[DictConfig, Leaves]] = {}
        self._choices: Mapping[str, Any] = {}
        self._tripped = False

    def resolve(self, leaves: Leaves, choices: Mapping[str, Any], key: str) -> Any:
        """Resolve one key. `choices` holds each group's option, for `${hydra:...}`."""
        self._choices = choices
        with _explained(key, leaves), limited_interpolation(f"{key}={leaves.get(key)}"):
            return _plain(OmegaConf.select(self._config(leaves), key, throw_on_missing=True))

    def reads(
        self, leaves: Leaves, choices: Mapping[str, Any], key: str, others: Collection[str]
    ) -> bool:
        """Whether resolving a key consults any of the others, however indirectly."""
        self._tripped = False
        try:
            self.resolve(leaves | dict.fromkeys(others, f"${{{_TRIPWIRE}:}}"), choices, key)
        except ExpansionError:
            raise  # Each further question would take as long.
        except JabejaError:
            pass  # The real resolution reports any other fault.
        return self._tripped

    def _config(self, leaves: Leaves) -> DictConfig:
        # Each start of Hydra puts its own `now` and `hydra` back.
        resolvers: dict[str, Callable[..., Any]] = {
            "now": lambda pattern: self._began.strftime(pattern),
            "hydra": self._hydra,
            DEFAULT_RESOLVER: default_resolver,
            _TRIPWIRE: self._trip,
            "oc.create": _create,
        }
        for name, resolver in resolvers.items():
            register_resolver(name, resolver)
        config, held = self._configs.pop(tuple(leaves), (None, leaves))
        if config is None:
            config = OmegaConf.create(nest(leaves))
        for key, value in leaves.items():
            if value is not held[key]:
                OmegaConf.update(config, key, value, merge=False)
        self._configs[tuple(leaves)] = config, leaves
        return config

    def _hydra(self, key: str) -> Any:
        runtime = {"cwd": str(Path.cwd()), "choices": self._choices}
        job = {"name": "jabeja", "config_name": self._config_name}
        if key not in (known := flatten({"runtime": runtime, "job": job})):
            raise JabejaError(
                f"hydra:{key} has no value here, where Hydra launches no jobs: use ${{results}}, "
                "a setting such as ${seed}, hydra:runtime.cwd or hydra:runtime.choices.GROUP"
            )
        return known[key]

    def _trip(self) -> None:
        self._tripped = True
        raise LookupError


def _plain(value: Any) -> Any:
    """Resolve all within a value, and return it in Python's own types.

    `to_container` does the same, but from OmegaConf 2.4 on it reuses what it has resolved, so that
    lists of lists could multiply without being counted.
    """
    if isinstance(value, DictConfig):
        return {key: _plain(value[key]) for key in value}
    if OmegaConf.is_config(value):
        return [_plain(value[index]) for index in range(len(value))]
    return value


def _create(content: Any, _parent_: Container) -> Any:
    """`${oc.create:...}`, which loads text as YAML, with the limits that a file has."""
    if isinstance(content, str):
        documents.check_expansion(content, "the text")
    return oc.create(content, _parent_)


def default_resolver(key: str, *, _root_: DictConfig) -> Any:
    """`${jabeja.default:KEY}`: a setting's default under the config's algorithm and sizes."""
    return default_of(key, _root_.get("algorithm"), _root_.get("sizes") if key == "k" else None)


@contextmanager
def _explained(key: str, leaves: Leaves) -> Iterator[None]:
    try:
        yield
    except GrammarParseError as error:
        key = error.full_key if error.full_key in leaves else key
        raise JabejaError(
            f"cannot read {key}={leaves[key]}: an interpolation is written ${{KEY}}, and a "
            "literal ${ as \\${"
        ) from error
    except (OmegaConfBaseException, RecursionError) as error:
        cause = re.sub(r"\w+ raised while resolving interpolation: ", "", str(error).split("\n")[0])
        if "recursi" in cause.lower():
            cause = "it leads back to itself"
        raise JabejaError(f"cannot resolve {key}={leaves[key]}: {cause}") from error
