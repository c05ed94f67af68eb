"""Tab completion, installed as Hydra's is: `eval "$(jabeja sweep -sc install=bash)"`."""

import argparse
import os
import re
import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from jabeja.cli import COMMANDS
from jabeja.config.command_line import named_values
from jabeja.config.schema import DECLARED, GROUPS, NEWER_KEYS
from jabeja.config.search_path import SearchPath
from jabeja.core.errors import JabejaError, unknown
from jabeja.graphs.suites import named_graphs
from jabeja.runs import documents
from jabeja.runs.keys import KEYS
from jabeja.runs.request import COMMAND_KEYS

_FLAGS = (
    "--multirun", "--cfg", "--package", "--info", "--config-dir", "--config-path", "--config-name",
    "--help",
)  # fmt: skip

# Bash replaces only what follows the last `=`, and falls back on file names.
_BASH = """\
_jabeja_complete() {{
    local line=${{COMP_LINE:0:$COMP_POINT}} IFS=$'\\n'
    [[ $line == *jabeja* || $line == *sweep.py\\ * ]] || return
    COMPREPLY=($(COMP_LINE=$line {query}))
    if [[ -z $ZSH_VERSION && $COMP_WORDBREAKS == *=* && ${{line##* }} == *=* ]]; then
        COMPREPLY=("${{COMPREPLY[@]#*=}}")
    fi
}}
complete -o nospace -o default -F _jabeja_complete {program}"""
_INSTALL = {
    "bash": _BASH,
    "zsh": "autoload -Uz bashcompinit && bashcompinit\n" + _BASH,
    "fish": "complete -c {program} -a {quoted}",
}
_UNINSTALL = {
    "bash": "complete -r {program}; unset -f _jabeja_complete",
    "zsh": "compdef -d {program}; unset -f _jabeja_complete",
    "fish": "complete -e -c {program}",
}


def answer(arguments: Sequence[str], parser: argparse.ArgumentParser) -> str:
    """Return the text that `-sc install=SHELL`, `uninstall=SHELL` or `query=SHELL` prints."""
    action, _, shell = (arguments[0] if len(arguments) == 1 else "").partition("=")
    if action not in ("install", "uninstall", "query"):
        raise JabejaError("--shell-completion takes install=SHELL or uninstall=SHELL")
    if shell not in _INSTALL:
        raise unknown("shell", shell, _INSTALL)
    if action == "query":
        return "\n".join(complete(os.environ.get("COMP_LINE", ""), parser))
    query = shlex.join([sys.executable, "-m", "jabeja", "sweep", "-sc", f"query={shell}"])
    return (_INSTALL if action == "install" else _UNINSTALL)[shell].format(
        program="python" if Path(sys.argv[0]).name == "sweep.py" else "jabeja",
        query=query,
        quoted=shlex.quote(f"(COMP_LINE=(commandline -cp) {query})"),
    )


def complete(line: str, parser: argparse.ArgumentParser) -> list[str]:
    """List the words that could take the place of the last one of an unfinished command line."""
    *words, last = re.split(r"\s+", line.lstrip())
    names = [Path(word).name for word in words]
    start = next((i + 1 for i, name in enumerate(names) if name in ("sweep", "sweep.py")), None)
    found: list[str] = []
    if start is None:
        found = list(COMMANDS) if names[-1:] == ["jabeja"] else []
    elif last.startswith("-"):
        found = list(_FLAGS)
    else:
        with suppress(JabejaError):  # A line that is still wrong has no completions.
            found = _overrides(words[start:], last, parser)
    return sorted({each for each in found if each.startswith(last)})


def _overrides(words: list[str], last: str, parser: argparse.ArgumentParser) -> list[str]:
    naming = words[-1:] in (["--config-name"], ["-cn"])
    flags = parser.parse_intermixed_args(words[:-1] if naming else words)
    search_path = SearchPath(flags.config_dir, flags.config_path, flags.config_name)
    if naming:
        return documents.names_in(search_path.folders(""))
    typed, equals, values = last.partition("=")
    key = typed.lstrip("+~")
    if equals:
        setting = KEYS.get(key) or COMMAND_KEYS.get(key)
        switch = setting and isinstance(setting.default, bool)
        earlier = values[: values.rfind(",") + 1]
        names = ["true", "false"] if switch else named_values(search_path, key)
        names += named_graphs() if key == "graph" else []
        return [f"{typed}={earlier}{name}" for name in names]
    keys = [*DECLARED, *NEWER_KEYS, *GROUPS, *search_path.groups()]
    if key.startswith("search."):
        keys += search_path.compose(["search=tpe"])[0]
    prefix = typed.removesuffix(key)
    return [f"{prefix}{each}{'.' if each == 'params' else '='}" for each in keys]
