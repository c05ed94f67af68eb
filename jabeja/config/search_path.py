"""The folders that configs come from, and every call into Hydra's composition."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
import yaml
from hydra import compose, initialize_config_dir
from hydra.core.default_element import ResultDefault
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException

from jabeja.config import source
from jabeja.config.limits import limited_interpolation
from jabeja.config.schema import COMMAND_GROUPS, GROUPS, NESTED_KEYS
from jabeja.config.tree import Leaves, flatten
from jabeja.config.values import GLOBAL_ADVICE, UserFiles
from jabeja.core.errors import JabejaError, unknown, warn
from jabeja.core.files import bundled
from jabeja.runs import documents
from jabeja.runs.options import RUN_GROUPS, is_built_in, reread

# Hydra 1.3 warns if this argument is left out, and later releases warn if it is given.
VERSION_BASE = {"version_base": "1.3"} if hydra.__version__.startswith("1.3.") else {}
_PRIMARY, _DECLARED = "config", "declared"
_DefaultsList = tuple[list[ResultDefault], Mapping[str, object]]  # And each group's option.


class SearchPath:
    """Hydra's `--config-dir`, `--config-path` and `--config-name`, around the bundled configs."""

    def __init__(
        self, dirs: Sequence[Path] = (), path: Path | None = None, name: str | None = None
    ) -> None:
        for flag, folders in (("--config-dir", dirs), ("--config-path", [path] if path else [])):
            for folder in folders:
                if not folder.is_dir():
                    raise JabejaError(f"{flag} {folder} is not a folder")
        if name and not path and _is_path(name, [*dirs, bundled("conf")]):
            path, name = Path(name).expanduser().parent, Path(name).name
        ours = bundled("conf")
        self.name = (name or _PRIMARY).removesuffix(".yaml")
        main = [path] if path and path.resolve() != ours else []
        taken = [folder.resolve() for folder in (*main, ours)]
        self._folders = [*main, ours, *(each for each in dirs if each.resolve() not in taken)]
        reread()
        self._edited, self._standalone = _is_customised(ours), False
        self._warned: set[Path] = set()
        self._lists: dict[tuple[object, ...], _DefaultsList] = {}
        if name or path or self._edited:
            self._adopt_primary()

    @property
    def named_folders(self) -> list[Path]:
        """The folders that flags name."""
        return [each for each in self._folders if each != bundled("conf")]

    @property
    def user_folders(self) -> list[Path]:
        """The folders with files of the user's. In a clone, `conf/` itself may be one."""
        return [*self.named_folders, bundled("conf")] if self._edited else self.named_folders

    def folders(self, group: str) -> list[Path]:
        """List the folders that may hold a group's files, the user's first."""
        return [folder / group for folder in (*self.named_folders, bundled("conf"))]

    def options(self, group: str) -> list[str]:
        """List the names of a group's options."""
        return documents.names_in(self.folders(group))

    def groups(self) -> list[str]:
        """List the groups that have options in any folder."""
        files = (file for folder in self._folders for file in folder.glob("[!.]*/*.yaml"))
        return sorted({file.parent.name for file in files} - {"sweeps", "space", "hydra"})

    def has_option(self, group: str, name: object) -> bool:
        """Tell whether a group has this option, which may lie in a subfolder."""
        return any(documents.is_file(folder / f"{name}.yaml") for folder in self.folders(group))

    def user_file(self, config_path: str) -> Path | None:
        """Return the file that Hydra takes for a config, if that file is the user's."""
        if not (self.user_folders and (file := source.find(self._folders, config_path))):
            return None
        ours, group = bundled("conf"), config_path.partition("/")[0]
        if file != source.find([ours], config_path):
            return file
        hidden = source.find(self.named_folders, config_path)
        if hidden and hidden not in self._warned:
            self._warned.add(hidden)
            reason = f"{hidden} is not read, since the built-in {config_path} comes first"
            warn(f"{reason}: rename it, or use --config-path")
        built_in = group in (*COMMAND_GROUPS, _DECLARED) or is_built_in(group, file)
        return None if built_in else file

    def compose(self, overrides: Sequence[str]) -> tuple[Leaves, dict[str, Any]]:
        """Compose the unresolved config for overrides of groups, and say which options it took."""
        with self._hydra():
            config = compose(self.name, list(overrides), return_hydra_config=True)
            with open_dict(config):
                choices = dict(config.pop("hydra").runtime.choices)
            return flatten(OmegaConf.to_container(config)), choices

    def hydra_config(self, overrides: Sequence[str]) -> Any:
        """Compose Hydra's own part of the config, unresolved."""
        with self._hydra():
            config = compose(self.name, list(overrides), return_hydra_config=True)
            return OmegaConf.to_container(config.hydra, enum_to_str=True)

    def choices(self, overrides: Sequence[str] = ()) -> Mapping[str, object]:
        """Return each group's option in the defaults list, or `???` where none is chosen yet."""
        return self._defaults_list(overrides)[1]

    def user_files(self, overrides: Sequence[str]) -> UserFiles:
        """Read the user's own files among those of a composition."""
        found = UserFiles()
        for entry in self._defaults_list(overrides)[0] if self.user_folders else ():
            if file := self.user_file(str(entry.config_path)):
                found.add(file, entry.package or "")
        return found

    def show_info(self, topic: str, overrides: Sequence[str]) -> None:
        """Print what Hydra's `--info` does."""
        root = logging.getLogger()  # Hydra prints through it, and leaves it changed.
        level, handlers = root.level, root.handlers[:]
        try:
            with self._hydra():
                running: Any = GlobalHydra.instance().hydra
                running.show_info(topic, self.name, list(overrides))
        finally:
            root.setLevel(level)
            root.handlers[:] = handlers

    def _adopt_primary(self) -> None:
        """Follow the primary config's `hydra.searchpath`, and see whether it extends ours."""
        if self.name.endswith(".yml"):
            raise JabejaError(f"Hydra reads no .yml file: rename {self.name} to end in .yaml")
        if not self.has_option("", self.name):
            raise unknown("config", self.name, self.options(""))
        if (primary := self.user_file(self.name)) is None:
            return
        addresses = flatten(documents.read(primary)).get("hydra.searchpath") or []
        for address in addresses if isinstance(addresses, list) else [addresses]:
            if not (folder := Path(str(address).removeprefix("file://"))).is_dir():
                raise JabejaError(f"{primary}: {address} in hydra.searchpath is not a folder")
            self._folders.append(folder)
        self._standalone = True  # Only so can a defaults list in any order be read.
        self._standalone = all(each.config_path != _DECLARED for each in self._defaults_list(())[0])

    def _defaults_list(self, overrides: Sequence[str]) -> _DefaultsList:
        if (key := (self._standalone, *overrides)) not in self._lists:
            with self._hydra():
                loader = GlobalHydra.instance().config_loader()
                found = loader.compute_defaults_list(self.name, list(overrides), RunMode.MULTIRUN)
            self._lists[key] = found.defaults, found.overrides.known_choices
        return self._lists[key]

    @contextmanager
    def _hydra(self) -> Iterator[None]:
        """Initialise Hydra with this search path."""
        with (
            _explained(),
            source.searching(self._folders, standalone=self._standalone),
            limited_interpolation("the config"),
            initialize_config_dir(str(self._folders[0].resolve()), "jabeja", **VERSION_BASE),
        ):
            yield


def _is_path(name: str, folders: Sequence[Path]) -> bool:
    """Whether `--config-name` is a file's path, and not the name of a config in the folders."""
    if name.endswith(".yaml") and documents.is_file(name):
        return True
    in_folders = any(documents.is_file(folder / f"{name}.yaml") for folder in folders)
    return documents.is_file(f"{name}.yaml") and (Path(name).is_absolute() or not in_folders)


def _is_customised(conf: Path) -> bool:
    """Tell whether `conf/` holds anything of the user's. If not, much reading is spared."""
    for key, value in documents.skim(path := conf / f"{_DECLARED}.yaml").items():
        if value is not None and f"oc.select:{NESTED_KEYS.get(key)}," not in str(value):
            raise JabejaError(f"{path} only lists the keys: set {key} in {_PRIMARY}.yaml")
    shipped = {_PRIMARY, _DECLARED, *GROUPS, "preset", "space"}
    if {each.stem for each in conf.glob("[!.]*")} - shipped:
        return True
    if documents.skim(conf / f"{_PRIMARY}.yaml").keys() != {"defaults"}:
        return True
    return not all(is_built_in(g, file) for g in RUN_GROUPS for file in (conf / g).glob("[!.]*"))


@contextmanager
def _explained() -> Iterator[None]:
    """Restate Hydra's errors in one line."""
    try:
        yield
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f"{mark.name}, line {mark.line + 1}" if mark else "a config"
        raise JabejaError(f"{where}: not valid YAML: {error.problem}") from error
    except UnicodeDecodeError as error:
        raise JabejaError("a config file is not UTF-8, which Hydra needs: save it so") from error
    except RecursionError as error:
        raise JabejaError("a config's defaults list leads back to itself") from error
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        lines = (str(error).strip() or str(error.__cause__)).splitlines()
        cause = " ".join(lines[:2]) if lines[0].endswith(":") else lines[0]
        if re.search(r"(Could not override|No earlier Group Default for) '\w+@", str(error)):
            cause = f"{cause.removesuffix('.')}: {GLOBAL_ADVICE}"
        if isinstance(error, MissingConfigException) and error.options:
            group, _, name = str(error.missing_cfg_file).rpartition("/")
            cause = f"{cause.partition('Could not')[0]}{unknown(group, name, error.options)}"
        raise JabejaError(f"cannot compose the config: {cause}") from error
