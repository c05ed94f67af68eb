"""Notes what the user's own files set, which a composed config cannot tell from the defaults."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from omegaconf import MISSING

from jabeja.config.interpolation import is_interpolation
from jabeja.config.schema import GROUPS
from jabeja.config.tree import Leaves, flatten
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.core.settings import PARAMS
from jabeja.runs import documents

GLOBAL_ADVICE = (
    "to set top-level keys, make `# @package _global_` the first line, with no byte-order mark"
)


@dataclass
class UserFiles:
    """The keys that the user's files in one composition set."""

    values: Leaves = field(default_factory=dict)
    origins: dict[str, Path] = field(default_factory=dict)  # The file of each key.
    groups: set[str] = field(default_factory=set)  # The groups that the files select from.
    # Keys with the value `???`. Merging drops that mark wherever the key has a default.
    mandatory: set[str] = field(default_factory=set)
    interpolations: list[tuple[str, Any]] = field(default_factory=list)  # Also if overridden.

    def add(self, file: Path, package: str) -> None:
        """Read the composition's next file, whose keys go under `package`."""
        document = documents.read(file)
        selections = [
            each for each in document.pop("defaults", None) or () if isinstance(each, dict)
        ]
        for entry in (name for each in selections for name in each):
            group = entry.split()[-1].lstrip("/").partition("@")[0]
            if not (file == bundled("conf") / "config.yaml" and group in GROUPS):
                self.groups.add(group)
            if group.startswith("hydra/"):
                self.origins[group] = file
        for key in document:
            if "." in key and not key.startswith(PARAMS) and not package.startswith("hydra"):
                raise JabejaError(f"{file}: Hydra does not split `{key}` at its dots: nest it")
        for key, value in flatten(document, package).items():
            self.origins[key] = file
            if value == MISSING:
                self.mandatory.add(key)
            elif value != {}:
                self.values[key] = value
            if is_interpolation(value):
                self.interpolations.append((key, value))
