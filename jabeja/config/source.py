"""A Hydra config source that generates the built-in group options from the settings' tables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.config_store import ConfigStore
from hydra.core.object_type import ObjectType
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigLoadError, ConfigResult, ConfigSource
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf

from jabeja.config.schema import DECLARED, FUNCTION_OPTIONS, GROUPS, RUN_GROUPS
from jabeja.graphs import graph_names
from jabeja.graphs.suites import suites
from jabeja.plugins.loading import names_function
from jabeja.runs.keys import KEYS

# The source's three addresses on a search path.
# `declared` and the built-in options. A schedule selects its usual rule by an `override`.
BUILT_IN = "jabeja://built-in"
# The same without the override, which only works in the order of `conf/config.yaml`.
STANDALONE = "jabeja://standalone"
# Options that no list could hold: any graph, any FILE.py:FUNCTION, and any plugin of Hydra's.
OPEN_ENDED = "jabeja://open-ended"


def built_in_options(group: str) -> list[str]:
    """The names of a group's generated options."""
    if group not in RUN_GROUPS:
        return []
    return list(KEYS[group].choices) or [str(KEYS[group].default)]


def named_graphs() -> list[str]:
    """The catalogue's graphs and suites."""
    return [*graph_names(), *suites()]


class GeneratedConfigs(ConfigSource):
    """Serves `jabeja://` addresses. Hydra's ConfigStore would clash with users' own files."""

    @staticmethod
    def scheme() -> str:
        return "jabeja"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return config_path.rstrip("/") in ("", *RUN_GROUPS)

    def is_config(self, config_path: str) -> bool:
        return self._generate(config_path) is not None

    def load_config(self, config_path: str) -> ConfigResult:
        if (config := self._generate(config_path)) is None:
            raise ConfigLoadError(f"Config not found: {config_path}")
        node = OmegaConf.create(dict(config))
        return ConfigResult(self.provider, self.full_path(), node, header={"package": None})

    def _generate(self, config_path: str) -> Mapping[str, Any] | None:
        group, _, name = config_path.removesuffix(".yaml").partition("/")
        if self.full_path() == OPEN_ENDED:
            return _open_ended(group, name)
        if (group, name) == ("declared", ""):
            return DECLARED
        if name in built_in_options(group):
            return _option(group, name, select_groups=self.full_path() == BUILT_IN)
        return None

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        if config_path:
            names, kind = built_in_options(config_path), ObjectType.CONFIG
        else:
            names, kind = [*RUN_GROUPS], ObjectType.GROUP
        return sorted(names) if results_filter in (None, kind) else []


class _MoreAddresses(SearchPathPlugin):
    """Extends the search path. Unlike `hydra.searchpath`, this serves the primary config too."""

    addresses: ClassVar[Sequence[str]] = ()

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for address in self.addresses:
            search_path.append("jabeja", address)


@contextmanager
def searching(addresses: Sequence[str]) -> Iterator[None]:
    """Let a Hydra that starts within the block search these addresses after its main folder."""
    Plugins.instance().register(GeneratedConfigs)
    Plugins.instance().register(_MoreAddresses)
    _MoreAddresses.addresses = addresses
    try:
        yield
    finally:
        _MoreAddresses.addresses = ()


def _option(group: str, name: str, *, select_groups: bool) -> dict[str, Any]:
    option = KEYS[group].options.get(name)
    implied = option.defaults if option else {}
    config: dict[str, Any] = {"name": name}
    config |= {key: value for key, value in implied.items() if key not in GROUPS}
    if select_groups and (groups := [key for key in implied if key in GROUPS]):
        config["defaults"] = [{f"override /{key}@_global_.{key}": implied[key]} for key in groups]
    return config


def _open_ended(group: str, name: str) -> dict[str, Any] | None:
    if group == "hydra" and "/" in name:  # Empty, as `hydra_keys` gives the choice its meaning.
        installed = ConfigStore.instance().get_type(f"{group}/{name}.yaml") == ObjectType.CONFIG
        return None if installed else {}
    if group == "graph" and (re.search(r"[./\\*]", name) or name in named_graphs()):
        return {"name": name}
    if group in RUN_GROUPS and KEYS[group].function and names_function(name):
        like = FUNCTION_OPTIONS.get(group)
        return {"defaults": [f"/{group}/{like}@_here_"], "name": name} if like else {"name": name}
    return None
