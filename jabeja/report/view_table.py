"""The table of the *views*: the tables and figures that a sweep file may list under `show`."""

from typing import NamedTuple


class View(NamedTuple):
    """A view, drawn by the function of its name in a module of `views/` that loads on first use."""

    module: str
    across: str = ""  # "seeds" or "instances", if the method must explain such statistics.
    shows_failures: bool = False  # Whether it has something to show when every run failed.


VIEWS = {
    "table": View("results", "seeds", shows_failures=True),
    "findings": View("results", "seeds", shows_failures=True),
    "share": View("results"),
    "effects": View("effects"),
    "ranking": View("runs", "seeds"),
    "heat_map": View("effects", "seeds"),
    "curves": View("curves"),
    "rules": View("rules"),
    "mesh": View("mesh"),
    "time": View("runs"),
    "published": View("references", "seeds"),
    "gap": View("references"),
    "best_known": View("references"),
    "searches": View("searches"),
    "reproduction": View("references"),
    "standings": View("standings", "instances"),
    "instances": View("standings"),
    "profiles": View("profiles", "instances"),
    "cut_by_time": View("profiles", "instances"),
    "head_to_head": View("standings", "instances"),
    "equal_time": View("standings", "instances"),
}
