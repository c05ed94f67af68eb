"""The marks that show each run of a configuration, with the mean and its interval."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes

from jabeja.analysis.means import mean_interval
from jabeja.report.render import style

MARKS = "Small dots are runs, large ones means, and bars 95% intervals."
_BARS = {"ecolor": style.INK, "elinewidth": 1.2}


def draw_seeds(
    panel: Axes,
    runs: pd.DataFrame,
    width: float,
    look: Mapping[str, Any],
    *,
    joined: bool = False,
    upright: bool = True,
) -> None:
    """Draw a table of runs in one colour, with one configuration at each `place`.

    A run's `value` goes up the panel if it is `upright`, and else across. A mean is hollow unless
    `all_valid`. The dots spread by `width` to either side, and a line connects means if `joined`.
    """
    axes = {"x": "place", "y": "value"} if upright else {"x": "value", "y": "place"}
    at_place = runs.groupby("place")["value"]
    offsets = 2 * (at_place.cumcount() + 1) / (at_place.transform("size") + 1) - 1
    dots = runs.assign(place=runs["place"] + width * offsets)
    sns.scatterplot(dots, **axes, ax=panel, color=look["color"], s=9, alpha=0.55, linewidth=0)
    mark = {"marker": "o", "markersize": 5.5, **look}
    sns.lineplot(
        runs, **axes, ax=panel, orient="x" if upright else "y", errorbar=_interval,
        err_style="bars", err_kws=_BARS, linewidth=int(joined), zorder=3, **mark, **style.OUTLINED,
    )  # fmt: skip
    if not runs["all_valid"].all():
        hollow = runs[~runs["all_valid"]].groupby("place", as_index=False)["value"].mean()
        panel.plot(*(hollow[key] for key in axes.values()), ls="", zorder=4, **mark, **style.HOLLOW)


def _interval(values: "pd.Series[float]") -> tuple[float, float]:
    mean, margin = mean_interval(values.tolist())
    return mean - margin, mean + margin
