"""The configs that no file can hold, as a source that stands first on Hydra's search path.

Hydra asks this source about every config, so it also checks each file before Hydra loads it.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any, ClassVar

from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.config_store import ConfigStore
from hydra.core.object_type import ObjectType
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult, ConfigSource
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import OmegaConf

from jabeja.config.limits import check_defaults_size
from jabeja.config.schema import DECLARED, FUNCTION_OPTIONS
from jabeja.core.files import bundled
from jabeja.graphs.suites import named_graphs
from jabeja.plugins.loading import names_function
from jabeja.runs import documents
from jabeja.runs.keys import KEYS
from jabeja.runs.options import RUN_GROUPS

_NEWER_OPTIONS = ("policy/walk.yaml",)  # A user may have had a file of such a name before we did.
_HYDRAS_EXTRAS = (
    "hydra/help", "hydra/hydra_help", "hydra/hydra_logging", "hydra/job_logging", "hydra/output",
    "hydra/env",
)  # fmt: skip


def find(folders: Sequence[Path], config_path: str) -> Path | None:
    """Find the file of a config. The first folder wins, unless ours yields to a user's file."""
    name = f"{config_path.removesuffix('.yaml')}.yaml"
    if _yields(name):
        folders = sorted(folders, key=lambda folder: folder == bundled("conf"))
    return next(filter(documents.is_file, (folder / name for folder in folders)), None)


def _yields(name: str) -> bool:
    """Tell whether a user's file of some name wins over ours: a graph's, or a newer option's."""
    is_graph = name.startswith("graph/") and name != f"graph/{KEYS['graph'].default}.yaml"
    return is_graph or name in _NEWER_OPTIONS


@contextmanager
def searching(folders: Sequence[Path], *, standalone: bool = False) -> Iterator[None]:
    """Let a Hydra that starts within the block search these folders. The first is its own.

    A `standalone` primary config does not extend ours, and lists its groups in any order.
    """
    Plugins.instance().register(_Source)
    Plugins.instance().register(_Folders)
    _Folders.paths, _Folders.standalone = folders, standalone
    try:
        yield
    finally:
        _Folders.paths = ()


class _Folders(SearchPathPlugin):
    """Extends the search path. Unlike `hydra.searchpath`, this serves the primary config too."""

    paths: ClassVar[Sequence[Path]] = ()
    standalone: ClassVar[bool] = False

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.paths:
            search_path.prepend("jabeja", "jabeja://")
        for folder in self.paths[1:]:
            search_path.append("jabeja", f"file://{folder.resolve()}")


class _Source(ConfigSource):
    """Serves `jabeja://`."""

    @staticmethod
    def scheme() -> str:
        return "jabeja"

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return False

    def is_config(self, config_path: str) -> bool:
        return self._served(config_path) is not None

    def load_config(self, config_path: str) -> ConfigResult:
        served = self._served(config_path)
        header = {"package": _package_of(served) if isinstance(served, str) else None}
        return ConfigResult(self.provider, self.full_path(), OmegaConf.create(served), header)

    def _served(self, config_path: str) -> str | dict[str, Any] | None:
        """Return a config's text or content, or None to let Hydra read the file."""
        group, _, name = config_path.removesuffix(".yaml").partition("/")
        if (file := find(_Folders.paths, config_path)) is None:
            return _open_ended(group, name)
        text = file.read_text("utf-8")
        documents.check_expansion(text, file)
        check_defaults_size(config_path, partial(find, _Folders.paths))
        if file == bundled("conf") / "config.yaml":
            return _without_hydras_extras(documents.read(file))
        if file == bundled("conf") / "declared.yaml":
            return DECLARED
        if _Folders.standalone and file.parent == bundled("conf") / "annealing":
            # The file's choice of a rule holds only in a defaults list that is ordered like ours.
            return re.sub(r"(?m)^( *)- override /acceptance@.*", r"\1- _self_", text)
        return text if group == "graph" or _yields(f"{group}/{name}.yaml") else None

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return []


def _without_hydras_extras(primary: dict[str, Any]) -> dict[str, Any]:
    """Deselect the groups that only Hydra's own apps use, which halves the time to compose.

    The file itself cannot do that, since an app with `@hydra.main` needs them.
    """
    if not isinstance(defaults := primary.get("defaults"), list):
        return primary
    unselected = [group for group in _HYDRAS_EXTRAS if group not in str(defaults)]
    return primary | {"defaults": [*defaults, *({f"override {x}": None} for x in unselected)]}


def _package_of(text: str) -> str | None:
    """Read the line `# @package NAME` that may open a config, by Hydra's rules."""
    header = re.match(r"(\s*#\s*@.*)*", text)
    named = re.findall(r"@package +(\S+)", header[0] if header else "")
    return named[-1] if named else None


def _open_ended(group: str, name: str) -> dict[str, Any] | None:
    """Make the option for any graph, any FILE.py:FUNCTION, and any plugin of Hydra's."""
    if group == "hydra" and "/" in name:  # Empty, as `hydra_keys` gives the choice its meaning.
        installed = ConfigStore.instance().get_type(f"hydra/{name}.yaml") == ObjectType.CONFIG
        shipped = resources.files("hydra.conf").joinpath(f"hydra/{name}.yaml").is_file()
        return None if installed or shipped else {}
    if group == "graph" and (re.search(r"[./\\*]", name) or name in named_graphs()):
        return {"name": name}
    if group in RUN_GROUPS and KEYS[group].function and names_function(name):
        like = FUNCTION_OPTIONS.get(group)
        return {"defaults": [f"/{group}/{like}@_here_"], "name": name} if like else {"name": name}
    return None
