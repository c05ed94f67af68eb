"""The help of `jabeja sweep`, made from the settings' declarations."""

import textwrap
from collections.abc import Mapping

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

_USAGE = """\
usage: jabeja sweep [-m] [KEY=VALUE ...]      (or python sweep.py ...)

  jabeja sweep graph=3elt                                  one run
  jabeja sweep -m annealing=exp,custom delta=0.8,0.9,0.99  a grid
  jabeja sweep -m "T=range(1,3,0.5)" "acceptance=glob(*)"  Hydra's grammar
  jabeja sweep -m sweep=vary_delta                         a named sweep
  jabeja sweep -m search=tpe annealing=exp                 a search
  jabeja sweep -cd conf +experiment=mine                   your own configs

Flags:
  -m, --multirun              sweep over keys that have several values
  -c, --cfg job [-p KEY]      print the config, or a part, and run nothing
  -i, --info [TOPIC]          Hydra's defaults, defaults-tree or searchpath
  -cd, --config-dir DIR       look for options, presets and sweeps in DIR too
  -cp, --config-path DIR      look in DIR first, for config.yaml too
  -cn, --config-name NAME     start from NAME.yaml in place of config.yaml
  -sc install=SHELL           print the tab completion for bash, zsh or fish"""


def sweep_help(search_path: SearchPath) -> str:
    """Make the text of `jabeja sweep --help`."""
    groups = dict.fromkeys([*GROUPS, *search_path.groups()])
    listed = [_entry(group, ", ".join(search_path.options(group))) for group in groups]
    listed.append(_entry("sweep", ", ".join(named_values(search_path, "sweep"))))
    parts = [_USAGE, "\n".join(["Config files, a folder of conf/ for each key:", *listed])]

    common = {"algorithm": SETTINGS["algorithm"], **declared(Settings)}
    params = _entry("params.NAME=", "a keyword of your own rule, schedule or partitioner")
    parts.append(f"{_section('Every run', SOURCES | common)}\n{params}")
    titles = {f"algorithm={name}": each for name, each in ALGORITHMS.items()}
    for title, algorithm in (titles | {"algorithm=FILE.py:FUNCTION": OWN}).items():
        settings = {k: s for k, s in declared(algorithm.settings).items() if k not in common}
        parts.append(_section(title, settings))
    parts.append(_section("The command as a whole", COMMAND_KEYS))
    parts.append("A search's own keys: jabeja sweep search=tpe --cfg job -p search")
    return "\n\n".join(parts)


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
            lines.append(_entry(f"    {name}", f"{text}. Defaults: {defaults}"))
    return "\n".join(lines)


def _entry(name: str, text: str) -> str:
    margin = " " * _INDENT
    wrapped = textwrap.wrap(text or "-", _WIDTH - _INDENT, break_on_hyphens=False)
    heading = f"  {name} ".ljust(_INDENT)
    if len(heading) > _INDENT:
        heading = f"  {name}\n{margin}"
    return heading + f"\n{margin}".join(wrapped)
