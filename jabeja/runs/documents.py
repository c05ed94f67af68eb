"""Finding and reading the YAML files that describe runs: group options, presets and sweeps."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from jabeja.core.errors import JabejaError, unknown
from jabeja.graphs.text import read_text, user_path


def is_file(path: str | Path) -> bool:
    """Whether some text of the user's, however odd, names a file."""
    try:
        return user_path(path).is_file()
    except (OSError, ValueError):
        return False


def file_of(value: object) -> Path:
    """The path in a key's value, which may go on as FILE.py:FUNCTION."""
    return user_path(re.sub(r"(?<=\.py):\w+(@\w+)?$", "", str(value)))


def exists(value: str) -> bool:
    """Whether a key's value, however odd, names a file or folder as it stands."""
    try:
        return file_of(value).exists()
    except (OSError, ValueError):
        return False


def names_in(folders: Iterable[Path]) -> list[str]:
    """The names of the YAML files in some folders, sorted."""
    return sorted({path.stem for folder in folders for path in folder.glob("*.yaml")})


def find(kind: str, name: str, folders: list[Path]) -> Path:
    """The first `name.yaml` in the folders, or else the file that `name` is the path of."""
    for path in (*(folder / f"{name}.yaml" for folder in folders), Path(name)):
        if is_file(path):
            return user_path(path)
    if name.endswith((".yaml", ".yml")):
        raise JabejaError(f"cannot find the {kind} file {name}")
    raise unknown(kind, name, names_in(folders))


def read(path: Path) -> dict[str, Any]:
    """A YAML mapping, read as Hydra reads it: 1e-5 is a number, and a repeated key an error."""
    try:
        document = OmegaConf.to_container(OmegaConf.create(read_text(path)))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise JabejaError(f"{path}, line {line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise JabejaError(f"{path}: expected lines of the form `key: value`")
    return {str(key): value for key, value in document.items()}
