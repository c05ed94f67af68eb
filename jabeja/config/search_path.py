"""The folders that configs come from, and every call into Hydra's composition."""

import logging
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.core.default_element import ResultDefault
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from jabeja.config import source
from jabeja.config.schema import STEERING_GROUPS
from jabeja.config.tree import Leaves, flatten
from jabeja.config.user_files import GLOBAL_ADVICE, UserFiles
from jabeja.core.errors import JabejaError, JabejaWarning, unknown
from jabeja.core.files import bundled
from jabeja.runs import documents

_PRIMARY = "config"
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
        self._main = path if path and path.resolve() != ours else ours
        self._dirs = [each for each in dirs if each.resolve() not in (ours, self._main.resolve())]
        self._edited = _has_additions(ours)
        self._built_in, self._warned = source.BUILT_IN, set[Path]()
        self._lists: dict[tuple[str, ...], _DefaultsList] = {}
        if name or path or self._edited:
            self._adopt_primary()

    @property
    def named_folders(self) -> list[Path]:
        """The folders that flags name."""
        return [each for each in (self._main, *self._dirs) if each != bundled("conf")]

    @property
    def user_folders(self) -> list[Path]:
        """The folders with files of the user's. In a clone, `conf/` itself may be one."""
        return [*self.named_folders, bundled("conf")] if self._edited else self.named_folders

    def folders(self, group: str) -> list[Path]:
        """Where a group's files may be, the user's first."""
        return [folder / group for folder in (*self.named_folders, bundled("conf"))]

    def options(self, group: str) -> list[str]:
        """The names of a group's options, generated or in files."""
        names = [*source.built_in_options(group), *documents.names_in(self.folders(group))]
        return list(dict.fromkeys(names))

    def user_options(self, group: str) -> list[str]:
        """The names of the options in the user's folders."""
        return documents.names_in(folder / group for folder in self.user_folders)

    def user_groups(self) -> list[str]:
        """The groups that have options in the user's folders."""
        files = (file for folder in self.user_folders for file in folder.glob("[!.]*/*.yaml"))
        return sorted({file.parent.name for file in files} - {"sweeps", "space", "hydra"})

    def has_option(self, group: str, name: object) -> bool:
        """Whether a group has this option, which may lie in a subfolder."""
        files = (folder / f"{name}.yaml" for folder in self.folders(group))
        return name in source.built_in_options(group) or any(map(documents.is_file, files))

    def compose(self, overrides: Sequence[str]) -> tuple[Leaves, dict[str, Any]]:
        """The unresolved config for some overrides of groups, and each group's chosen option."""
        with self._hydra():
            config = compose(self.name, list(overrides), return_hydra_config=True)
            choices = dict(config.hydra.runtime.choices)
            job = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
            return flatten(OmegaConf.to_container(job)), choices

    def hydra_config(self, overrides: Sequence[str]) -> Any:
        """Hydra's own part of the config, unresolved."""
        with self._hydra():
            config = compose(self.name, list(overrides), return_hydra_config=True)
            return OmegaConf.to_container(config.hydra, enum_to_str=True)

    def choices(self, overrides: Sequence[str] = ()) -> Mapping[str, object]:
        """The option of each group in the defaults list. One that is still open is `???`."""
        return self._defaults_list(overrides)[1]

    def user_files(self, overrides: Sequence[str]) -> UserFiles:
        """Read those files of a composition that are the user's."""
        found = UserFiles()
        for entry in self._defaults_list(overrides)[0] if self.user_folders else ():
            if file := self._user_file(str(entry.config_path)):
                found.add(file, entry.package or "")
        return found

    def show_info(self, topic: str, overrides: Sequence[str]) -> None:
        """Print what Hydra's `--info` does."""
        root = logging.getLogger()  # Hydra prints through it, and leaves it changed.
        level, handlers = root.level, root.handlers[:]
        try:
            with self._hydra():
                hydra: Any = GlobalHydra.instance().hydra
                hydra.show_info(topic, self.name, list(overrides))
        finally:
            root.setLevel(level)
            root.handlers[:] = handlers

    def _adopt_primary(self) -> None:
        """Follow the primary config's `hydra.searchpath`, and see whether it extends ours."""
        if self.name.endswith(".yml"):
            raise JabejaError(f"Hydra reads no .yml file: rename {self.name} to end in .yaml")
        if not self.has_option("", self.name):
            raise unknown("config", self.name, self.options(""))
        if (primary := self._user_file(self.name)) is None:
            return
        addresses = flatten(documents.read(primary)).get("hydra.searchpath") or []
        for address in addresses if isinstance(addresses, list) else [addresses]:
            if not (folder := Path(str(address).removeprefix("file://"))).is_dir():
                raise JabejaError(f"{primary}: {address} in hydra.searchpath is not a folder")
            self._dirs.append(folder)
        self._built_in = source.STANDALONE
        if any(entry.config_path == "declared" for entry in self._defaults_list(())[0]):
            self._built_in = source.BUILT_IN

    def _user_file(self, config_path: str) -> Path | None:
        """The user's file that Hydra takes for a config, if it takes one."""
        name = f"{config_path.removesuffix('.yaml')}.yaml"
        group, _, option = config_path.partition("/")
        ours = bundled("conf") / name
        generated = option in source.built_in_options(group)
        later = next(filter(documents.is_file, (folder / name for folder in self._dirs)), None)
        first = next(filter(documents.is_file, (self._main / name, ours)), None)
        if later and (first == ours or generated) and later not in self._warned:
            self._warned.add(later)
            message = f"{later} is not read, since the built-in {config_path} comes first"
            warnings.warn(f"{message}: rename it, or use --config-path", JabejaWarning, 2)
        if first == ours and group in STEERING_GROUPS:
            return None
        return first or (None if generated else later)

    def _defaults_list(self, overrides: Sequence[str]) -> _DefaultsList:
        if (key := (self._built_in, *overrides)) not in self._lists:
            with self._hydra():
                loader = GlobalHydra.instance().config_loader()
                found = loader.compute_defaults_list(self.name, list(overrides), RunMode.MULTIRUN)
            self._lists[key] = found.defaults, found.overrides.known_choices
        return self._lists[key]

    @contextmanager
    def _hydra(self) -> Iterator[None]:
        """Initialise Hydra with this search path."""
        ours = [bundled("conf")] if self._main != bundled("conf") else []
        addresses = [*map(_url, ours), self._built_in, *map(_url, self._dirs), source.OPEN_ENDED]
        main = str(self._main.resolve())
        with (
            _explained(),
            source.searching(addresses),
            initialize_config_dir(main, "jabeja", "1.3"),
        ):
            yield


def _is_path(name: str, folders: Sequence[Path]) -> bool:
    """Whether `--config-name` is a file's path, and not the name of a config in the folders."""
    if name.endswith(".yaml") and documents.is_file(name):
        return True
    in_folders = any(documents.is_file(folder / f"{name}.yaml") for folder in folders)
    return documents.is_file(f"{name}.yaml") and (Path(name).is_absolute() or not in_folders)


def _has_additions(conf: Path) -> bool:
    """Whether the bundled folder holds more than it came with. If not, much reading is spared."""
    names = {each.name for each in conf.glob("[!.]*")}
    extra_files = names - {f"{_PRIMARY}.yaml", *STEERING_GROUPS, "preset", "space"}
    return bool(extra_files) or documents.read(conf / f"{_PRIMARY}.yaml").keys() != {"defaults"}


def _url(folder: Path) -> str:
    return f"file://{folder.resolve()}"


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
        if re.search(r"Could not override '\w+@", cause):
            cause = f"{cause.removesuffix('.')}: {GLOBAL_ADVICE}"
        if isinstance(error, MissingConfigException) and error.options:
            group, _, name = str(error.missing_cfg_file).rpartition("/")
            cause = f"{cause.partition('Could not')[0]}{unknown(group, name, error.options)}"
        raise JabejaError(f"cannot compose the config: {cause}") from error
