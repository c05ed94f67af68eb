"""The help of `jabeja sweep`, made from the settings' declarations."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

from jabeja.algorithms.table import ALGORITHMS, SETTINGS
from jabeja.cli.config import Composer, declared_config
from jabeja.cli.console import show
from jabeja.cli.harness import HARNESS
from jabeja.runs import documents
from jabeja.runs.grid import sweep_folders
from jabeja.runs.keys import SOURCES
from jabeja.settings import Setting, declared

_USAGE = """\
usage: jabeja sweep [-m] [KEY=VALUE ...]      (or python sweep.py ...)

  jabeja sweep graph=3elt                                  one run
  jabeja sweep -m annealing=exp,custom delta=0.8,0.9,0.99  a grid
  jabeja sweep -m "T=range(1,3,0.5)" "acceptance=glob(*)"  Hydra's grammar
  jabeja sweep -m sweep=vary_delta                         a named sweep
  jabeja sweep -m search=tpe annealing=exp                 a search

Flags:
  -m, --multirun        sweep over keys that have several values
  -c, --cfg job         print the composed config, and run nothing (-p KEY: a part of it)
  -cd, --config-dir DIR look for group options, presets and sweeps in DIR too"""


def sweep_help(config_dirs: Sequence[Path]) -> str:
    composer = Composer(config_dirs)
    groups = ("graph", "policy", "annealing", "acceptance", "backend", "search", "preset")
    options = {group: composer.options(group) for group in groups}
    options["sweep"] = documents.names_in(sweep_folders(config_dirs))
    parts = [
        _USAGE,
        "Config groups:\n" + "\n".join(_entry(g, ", ".join(o)) for g, o in options.items()),
    ]

    shared = ("algorithm", "k", "seed")
    parts.append(_section("Every run", SOURCES | {key: SETTINGS[key] for key in shared}))
    for name, algorithm in ALGORITHMS.items():
        own = {k: s for k, s in declared(algorithm.settings).items() if k not in shared}
        parts.append(_section(f"algorithm={name}", own))
        if name == "jabeja":
            parts[-1] += "\n  T, delta, T_min, restart and acceptance follow annealing; rank and"
            parts[-1] += (
                "\n  reject_ties follow acceptance. The defaults above are those of linear."
            )
    parts.append(_section("The harness", HARNESS))
    parts.append("A search's own keys: jabeja sweep search=tpe --cfg job -p search")
    return "\n\n".join(parts)


def _section(title: str, settings: Mapping[str, Setting]) -> str:
    defaults = declared_config()
    lines = [f"{title}:"]
    for key, setting in settings.items():
        choices = f": {', '.join(setting.choices)}" if setting.choices else ""
        default = show(defaults.get(key, setting.default))
        lines.append(_entry(f"{key}={default}", setting.help + choices))
    return "\n".join(lines)


def _entry(name: str, text: str) -> str:
    indents = {"initial_indent": f"  {name:<27} ", "subsequent_indent": " " * 30}
    return textwrap.fill(text or "-", 100, break_on_hyphens=False, **indents)  # type: ignore[arg-type]
