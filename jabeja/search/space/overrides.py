"""The ranges that a command line or a Python call gives, as cases of a space."""

from collections.abc import Mapping
from typing import Any

from jabeja.core.errors import JabejaError, warn
from jabeja.runs.request import Interval, Overrides
from jabeja.search.space.cases import Case
from jabeja.search.space.domains import even_step
from jabeja.search.space.reading import case_of, range_of


def take_ranges(given: Overrides) -> dict[str, Case]:
    """Make a case of each range among some overrides. Only lists of values stay in their axes."""
    _apply_tags(given)
    return {key: _case(key, interval) for key, interval in given.intervals.items()}


def _apply_tags(given: Overrides) -> None:
    """Put each `range(...)` with the tag `log` on that scale, and refuse any other tag."""
    for key, tags in given.tags.items():
        for tag in sorted(tags - {"log"}):
            raise JabejaError(f"{key} has the tag '{tag}', but a search knows only tag(log,...)")
        if len(values := given.axes.get(key, [])) < 2:
            continue
        if step := even_step(values) or even_step(values[::-1]):
            given.intervals[key] = Interval.stepped(values[0], values[-1], step, log=True)
            del given.axes[key]
        else:
            warn(f"the tag log of {key} does nothing, since listed values are all equally likely")


def _case(key: str, interval: Interval | Mapping[str, Any]) -> Case:
    if not isinstance(interval, Interval):
        return case_of(key, interval)
    scale = "log" if interval.log else "linear"
    low, high, step = interval.low, interval.high, interval.step or None
    return Case(range_of(key, low, high, whole=interval.whole, step=step, scale=scale))
