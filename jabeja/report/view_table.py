"""The table of the *views*: the tables and figures that a sweep file may list under `show`."""

from typing import NamedTuple


class View(NamedTuple):
    """A view, drawn by the function of its name in a module of `views/` that loads on first use."""

    module: str
    across: str = ""  # "seeds" or "instances", if the method must explain such statistics.
    shows_failures: bool = False  # Whether it has something to show when every run failed.
    is_figure: bool = False  # A figure takes in a winner that its selector would leave out.
    of_cut: bool = False  # Whether it shows cuts, such as published ones, whatever the measure.


VIEWS = {
    "table": View("results", "seeds", shows_failures=True),
    "means": View("results", "seeds", shows_failures=True),
    "findings": View("results", "seeds", shows_failures=True),
    "winners": View("verdicts", "seeds"),
    "share": View("results", of_cut=True),
    "effects": View("effects", is_figure=True),
    "ranking": View("runs", "seeds", is_figure=True),
    "heat_map": View("effects", "seeds", is_figure=True),
    "curves": View("curves", is_figure=True),
    "rules": View("rules", is_figure=True),
    "mesh": View("mesh", is_figure=True),
    "time": View("runs", is_figure=True),
    "published": View("references", "seeds", of_cut=True),
    "gap": View("references", of_cut=True),
    "best_known": View("references", of_cut=True),
    "searches": View("searches", of_cut=True),
    "reproduction": View("course", of_cut=True),
    "course_claims": View("claims", "seeds"),
    "rule_or_schedule": View("schedules", of_cut=True),
    "by_turns": View("gossip", "seeds"),
    "by_probes": View("gossip", "seeds"),
    "paper_tables": View("paper", of_cut=True),
    "standings": View("standings", "instances"),
    "instances": View("standings"),
    "profiles": View("profiles", "instances", is_figure=True),
    "cut_by_time": View("profiles", "instances", is_figure=True),
    "head_to_head": View("standings", "instances"),
    "equal_time": View("standings", "instances"),
}

# The columns of the table of results that a sweep file may choose, beside the graph and settings.
COLUMNS = (
    "configuration", "seeds", "failed", "mean cut", "95% interval", "lowest", "balance", "swaps",
    "migrations", "rounds to converge", "seconds", "verdict",
)  # fmt: skip
