"""The help of `jabeja sweep`, made from the settings' declarations."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from jabeja.algorithms.interface import Algorithm
from jabeja.algorithms.jabeja.settings import JABEJA
from jabeja.algorithms.peers.settings import OWN
from jabeja.algorithms.settings import Settings
from jabeja.algorithms.table import ALGORITHMS, SETTINGS
from jabeja.cli.console import show
from jabeja.config.command_line import named_values
from jabeja.config.schema import DECLARED, GROUPS
from jabeja.config.search_path import SearchPath
from jabeja.core.settings import Setting, declared
from jabeja.core.text import as_overrides
from jabeja.runs.keys import SOURCES
from jabeja.runs.options import option_defaults
from jabeja.runs.request import COMMAND_KEYS

_WIDTH, _INDENT = 80, 30
_OWN_NAME = "FILE.py:FUNCTION"

_USAGE = """\
usage: jabeja sweep [-m] [KEY=VALUE ...]      (or python sweep.py ...)

  jabeja sweep graph=3elt                                  one run
  jabeja sweep -m annealing=exp,custom delta=0.8,0.9,0.99  a grid
  jabeja sweep -m "T=range(1,3,0.5)" "acceptance=glob(*)"  Hydra's grammar
  jabeja sweep -m sweep=vary_delta                         a named sweep
  jabeja sweep -m search=tpe annealing=exp                 a search
  jabeja sweep -cd conf +experiment=mine                   your own configs"""

_FLAGS = """\
Flags:
  -m, --multirun              sweep over keys that have several values
  -c, --cfg job [-p KEY]      print the config, or a part, and run nothing
  -i, --info [TOPIC]          Hydra's defaults, defaults-tree or searchpath
  -cd, --config-dir DIR       look for options, presets and sweeps in DIR too
  -cp, --config-path DIR      look in DIR first, for config.yaml too
  -cn, --config-name NAME     start from NAME.yaml in place of config.yaml
  -sc install=SHELL           print the tab completion for bash, zsh or fish"""


def sweep_help(search_path: SearchPath, arguments: Sequence[str] = ()) -> str:
    """Make the text of `jabeja sweep --help`.

    Ja-Be-Ja's settings come first. Another algorithm's follow only if the arguments name it.
    """
    common = {"algorithm": SETTINGS["algorithm"], **declared(Settings)}
    parts = [_USAGE]
    for name, algorithm in ({JABEJA.name: JABEJA} | _named_algorithms(arguments)).items():
        own = {key: each for key, each in declared(algorithm.settings).items() if key not in common}
        parts.append(_section(f"algorithm={name}", own))
    params = _entry("params.NAME=", "a keyword of your own rule, schedule or partitioner")
    parts += [
        "Another algorithm's settings: jabeja sweep algorithm=multilevel --help",
        f"{_section('Every run', SOURCES | common)}\n{params}",
        _section("The command as a whole", COMMAND_KEYS),
        "A search's own keys: jabeja sweep search=tpe --cfg job -p search",
        _config_files(search_path),
        _FLAGS,
    ]
    return "\n\n".join(parts)


def _named_algorithms(arguments: Sequence[str]) -> dict[str, Algorithm]:
    """Find the algorithms in `algorithm=metis,kahip`, `algorithm=glob(*)` or a bare `metis`."""
    texts = [each.rpartition("algorithm=")[2] for each in arguments if _is_on_algorithm(each)]
    words = re.findall(r"[\w*.:]+", " ".join(texts))
    named = {
        name: algorithm
        for name, algorithm in ALGORITHMS.items()
        if any(fnmatchcase(name, word) for word in words)
    }
    return named | ({_OWN_NAME: OWN} if any(".py:" in word for word in words) else {})


def _is_on_algorithm(argument: str) -> bool:
    return argument.lstrip("+").startswith("algorithm=") or "=" not in argument


def _config_files(search_path: SearchPath) -> str:
    groups = dict.fromkeys([*GROUPS, *search_path.groups()])
    listed = [_entry(group, ", ".join(search_path.options(group))) for group in groups]
    listed.append(_entry("sweep", ", ".join(named_values(search_path, "sweep"))))
    return "\n".join(["Config files, a folder of conf/ for each key:", *listed])


def _section(title: str, settings: Mapping[str, Setting]) -> str:
    lines = [f"{title}:"]
    for key, setting in settings.items():
        default = "" if DECLARED.get(key, "") is None else show(setting.default)
        described = setting.choices if isinstance(setting.choices, Mapping) else {}
        choices = f": {', '.join(setting.choices)}" if setting.choices and not described else ""
        lines.append(_entry(f"{key}={default}", setting.help + choices))
        for name, text in described.items():
            implied = option_defaults(key, name)
            defaults = as_overrides(
                {each: implied[each] for each in setting.sets if each in implied}
            )
            lines.append(
                _entry(f"    {name}", f"{text}. Defaults: {defaults}" if defaults else text)
            )
    return "\n".join(lines)


def _entry(name: str, text: str) -> str:
    margin = " " * _INDENT
    wrapped = textwrap.wrap(text or "-", _WIDTH - _INDENT, break_on_hyphens=False)
    heading = f"  {name} ".ljust(_INDENT)
    if len(heading) > _INDENT:
        heading = f"  {name}\n{margin}"
    return heading + f"\n{margin}".join(wrapped)
