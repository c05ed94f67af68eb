"""Hydra's composition of `conf/`, done once for each combination of groups and not for each run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from jabeja.algorithms.table import SETTINGS
from jabeja.cli.harness import HARNESS
from jabeja.cli.overrides import TEXT_KEYS
from jabeja.errors import JabejaError, unknown
from jabeja.files import bundled
from jabeja.graphs import graph_names
from jabeja.graphs.options import GRAPH_OPTIONS
from jabeja.plugins.loading import names_function
from jabeja.runs import documents
from jabeja.runs.grid import Point
from jabeja.runs.keys import KEYS, SOURCES, is_key

RUN_GROUPS = ("graph", "policy", "annealing", "acceptance")
GROUPS = (*RUN_GROUPS, "backend", "search")

# What Hydra composes in place of a user's file, whose name is then set on the result.
_STAND_INS = {
    "graph": (),
    "annealing": ("annealing=exp",),
    "acceptance": ("acceptance=ratio", "acceptance.rank=null", "acceptance.reject_ties=null"),
}


def declared_config() -> dict[str, Any]:
    """Every key that is no group, at its default: what `conf/config.yaml` starts from."""
    keys = {**SOURCES, **SETTINGS, **HARNESS}
    defaults = {key: None if s.default == "" else s.default for key, s in keys.items()}
    defaults |= dict.fromkeys(GRAPH_OPTIONS)
    return {k: v for k, v in defaults.items() if k not in GROUPS} | {"params": {}}


class Composer:
    """Gives the configs that Hydra would, at a small fraction of the cost."""

    def __init__(self, config_dirs: Sequence[Path] = ()) -> None:
        for folder in config_dirs:
            if not folder.is_dir():
                raise JabejaError(f"--config-dir {folder} is not a folder")
        self.config_dirs = list(config_dirs)
        self._declared = declared_config()
        self._primary = str(documents.read(bundled("conf") / "config.yaml"))
        self._files = {group: documents.names_in(self.folders(group)) for group in GROUPS}
        self._composed: dict[tuple[str, ...], tuple[dict[str, Any], str]] = {}
        ConfigStore.instance().store(name="declared", node=self._declared)

    def folders(self, group: str) -> list[Path]:
        return [folder / group for folder in (*self.config_dirs, bundled("conf"))]

    def options(self, key: str) -> list[str]:
        """The named values that a key can take."""
        built_in = (
            graph_names() if key == "graph" else SETTINGS[key].choices if key in SETTINGS else ()
        )
        return list(dict.fromkeys([*built_in, *documents.names_in(self.folders(key))]))

    def config(self, point: Mapping[str, Any]) -> dict[str, Any]:
        """The whole config for some overrides, resolved."""
        overrides: list[str] = []
        plain = {}
        for key, value in point.items():
            if key in GROUPS:
                if value in self._files[key]:
                    overrides.append(f"{key}={_literal(value)}")
                elif key == "graph" or (key in _STAND_INS and names_function(value)):
                    overrides += _STAND_INS[key]
                    plain[f"{key}.name"] = value
                else:
                    raise unknown(key, value, self._files[key])
            else:
                plain[key] = value
        base, raw = self._compose(overrides)

        # Only a value that reads another, or is read by one, needs Hydra's resolution.
        linked = {key for key in plain if key not in TEXT_KEYS and not key.endswith(".name")}
        raw += "".join(str(plain[key]) for key in linked)
        for key in plain:
            self._check_key(key, base)
        for key in sorted(linked):
            if any(f"{mark}{key}{end}" in raw for mark in ("${", ":") for end in "},") or (
                "${" in str(plain[key])
            ):
                overrides.append(f"++{key}={_literal(plain.pop(key))}")
        config = dict(self._compose(overrides)[0])
        for key, value in plain.items():
            group, dot, name = key.partition(".")
            config[group] = {**config[group], name: value} if dot else value
        return config

    def run_values(self, point: Mapping[str, Any]) -> Point:
        """The flat values of one run, as a `Planner` takes them."""
        for key in point:
            if key in HARNESS or key.partition(".")[0] in ("backend", "search"):
                raise JabejaError(f"{key} is no setting of a run: give it on the command line")
        config = self.config(point)
        # The planner knows each algorithm's defaults, so it is told only what was set.
        follows = yaml.safe_load(self._primary)
        values = {
            key: config[key]
            for key in (*KEYS, "params")
            if key in point or key in follows or config[key] != self._declared.get(key)
        }
        for group in RUN_GROUPS:
            if "name" not in config[group]:
                raise JabejaError(f"the config of {group}={point.get(group)} needs a `name`")
            values[group] = config[group]["name"]
        return values

    def through_hydra(self, overrides: Sequence[str], *, with_hydra: bool = False) -> DictConfig:
        """Hydra's own composition."""
        if self.config_dirs:
            paths = ",".join(_literal(f"file://{each.resolve()}") for each in self.config_dirs)
            overrides = [f"hydra.searchpath=[{paths}]", *overrides]
        with _explained(), initialize_config_dir(str(bundled("conf")), version_base="1.3"):
            return compose("config", list(overrides), return_hydra_config=with_hydra)

    def _compose(self, overrides: Sequence[str]) -> tuple[dict[str, Any], str]:
        """The resolved config, and the text of the unresolved one."""
        if (key := tuple(overrides)) not in self._composed:
            config = self.through_hydra(overrides)
            with _explained():
                resolved = cast(dict[str, Any], OmegaConf.to_container(config, resolve=True))
            raw = str(OmegaConf.to_container(config))
            for name in resolved.keys() - {*self._declared, *GROUPS}:
                raise unknown("key", name, [*self._declared, *GROUPS])
            for group in RUN_GROUPS:  # A value in a group that nothing reads would be lost.
                for name in resolved[group]:
                    if name != "name" and f"{group}.{name}" not in raw + self._primary:
                        raise JabejaError(
                            f"nothing reads `{name}` in the {group} config: set it as a top-level "
                            "key, under `# @package _global_`"
                        )
            self._composed[key] = resolved, raw
        return self._composed[key]

    def _check_key(self, key: str, config: Mapping[str, Any]) -> None:
        if key in self._declared or is_key(key):
            return
        group = key.partition(".")[0]
        nested = [f"{each}.{name}" for each in GROUPS for name in config.get(each) or ()]
        if key in nested:
            return
        if group == "search" and not config.get("search"):
            raise JabejaError(f"{key} needs a search: add search=tpe")
        if key == "backend.address":
            raise JabejaError("backend.address needs backend=dask")
        raise unknown("key", key, [*self._declared, *GROUPS, *nested])


def _literal(value: object) -> str:
    """A value in Hydra's grammar."""
    if isinstance(value, str):
        return "'" + value.replace("'", "\\'") + "'"
    return "null" if value is None else str(value)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f"{mark.name}, line {mark.line + 1}" if mark else "a config"
        raise JabejaError(f"{where}: not valid YAML: {error.problem}") from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        cause = str(error).strip() or str(error.__cause__)
        raise JabejaError(f"cannot compose the config: {cause.splitlines()[0]}") from error
