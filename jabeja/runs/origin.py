"""Where a sweep or a search came from: its date, its command, and the code that ran it."""

import inspect
import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

import numpy as np

from jabeja.core.privacy import HIDDEN, anonymous, is_secret, without_credentials, without_user
from jabeja.core.settings import PARAMS
from jabeja.core.shell import command_line
from jabeja.core.version import __version__

_GIT_SECONDS = 10
_GIT_STATUS = (
    "--no-optional-locks",  # The user may be working in the repository meanwhile.
    "status",
    "--porcelain=v2",
    "--branch",
    "--untracked-files=no",  # Or the results folder itself would count as a change.
)
_LONGEST_LIST = 100  # A longer one is data, such as a graph's edges.


@dataclass(frozen=True)
class Origin:
    """The circumstances of a sweep or a search. What an earlier release did not keep is empty.

    The date, the version and the Git state are those of a sweep's last command, and of a search's
    first.
    """

    date: str = ""  # In ISO format and UTC.
    commands: Sequence[str] = ()  # The first one, and then those that built on it.
    version: str = ""  # Of jabeja.
    commit: str = ""  # Of the working folder.
    modified: bool = False  # Whether tracked files differed from that commit.

    @classmethod
    def now(cls, commands: Iterable[str]) -> Self:
        """Describe the present moment, in which the last of some commands runs."""
        date = datetime.now(UTC).isoformat(timespec="seconds")
        return cls(date, list(filter(None, commands)), __version__, *_git_state())

    @property
    def revision(self) -> str:
        """The commit in words, or "" if there is none."""
        return f"{self.commit}, with uncommitted changes" if self.modified else self.commit


def _git_state() -> tuple[str, bool]:
    """Return the working folder's commit and whether it has changes, or else "" and False."""
    if not (git := shutil.which("git")):
        return "", False
    try:
        status = subprocess.run(
            [git, *_GIT_STATUS], stdin=subprocess.DEVNULL, capture_output=True, timeout=_GIT_SECONDS
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return "", False
    if not (commit := re.search(rb"^# branch\.oid ([0-9a-f]+)$", status, re.MULTILINE)):
        return "", False
    changes = [line for line in status.splitlines() if not line.startswith(b"#")]
    return commit[1].decode(), bool(changes)


def shell_command(subcommand: str, arguments: Iterable[str]) -> str:
    """Write a command line as it is recorded, without passwords and user names."""
    return command_line(["jabeja", subcommand, *map(_recorded, arguments)])


def _recorded(argument: str) -> str:
    """Remove any password or user name from one argument of a command line.

    The value of a key such as `params.token` is hidden whole. A path in the home folder is written
    with `~`, except in a param, since the user's function may not know what `~` means.
    """
    typed_key, equals, _ = argument.partition("=")  # The key may start with Hydra's `+` or `~`.
    sets_secret = bool(equals) and is_secret(typed_key.lstrip("+~"))
    sets_param = typed_key.lstrip("+").startswith(PARAMS)
    if sets_secret:
        return f"{typed_key}={HIDDEN}"
    if sets_param:
        return without_user(without_credentials(argument))
    return anonymous(argument)


def python_call(function: Callable[..., object], arguments: Mapping[str, Any]) -> str:
    """Write a call of a public function as it is recorded, less the arguments at their defaults."""
    defaults = {key: x.default for key, x in inspect.signature(function).parameters.items()}
    written = [
        f"{key}={_as_python(key, value)}"
        for key, value in arguments.items()
        if key not in defaults or _as_python(key, value) != _as_python(key, defaults[key])
    ]
    return f"jabeja.{function.__name__}({', '.join(written)})"


def _as_python(key: object, value: Any) -> str:
    """Write an argument's value. Of an object, whose `repr` may hold anything, name the type."""
    if is_secret(str(key)):
        return HIDDEN
    if isinstance(value, np.generic | np.ndarray) and value.size <= _LONGEST_LIST:
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return repr(anonymous(str(value)))
    if isinstance(value, int | float | range | None):
        return repr(value)
    if isinstance(value, list | tuple) and len(value) <= _LONGEST_LIST:
        return f"[{', '.join(_as_python(key, item) for item in value)}]"
    if isinstance(value, dict) and len(value) <= _LONGEST_LIST:
        items = (f"{_as_python('', name)}: {_as_python(name, x)}" for name, x in value.items())
        return f"{{{', '.join(items)}}}"
    if type(value).__module__ == "optuna.distributions" and hasattr(value, "low"):
        return repr(value)
    has_name = inspect.isfunction(value) or inspect.isclass(value)
    return value.__name__ if has_name else f"<{type(value).__name__}>"
