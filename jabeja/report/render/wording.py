"""The formats in which a report prints numbers and settings."""

import math
from collections.abc import Callable, Iterable

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.means import Estimate, relative_to
from jabeja.core.text import counted, series, typed
from jabeja.runs.measures import Terms

ABSENT = "–"
_MOST_LISTED = 8  # A caption names so many of the configurations that its figure leaves out.


def number(value: float | None) -> str:
    """Format a number: whole from 100 up, and to three digits below."""
    if value is None or math.isnan(value):
        return ABSENT
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def decimals(values: Iterable[float]) -> int:
    """Return the decimals that give each of a table's numbers three digits, so that they align."""
    fractions = [abs(value) for value in values if value % 1 > 0]
    return max(2 - math.floor(math.log10(min(fractions))), 0) if fractions else 0


def factor(value: float) -> str:
    """Format a ratio of cuts, in which a thousandth matters."""
    return f"{value:.3f}" if value < 10 else number(value)


def time_factor(value: float) -> str:
    """Format a ratio of times, which is less certain than one of cuts."""
    return f"{value:.2f}" if value < 10 else number(value)


def seconds(value: float) -> str:
    return ABSENT if math.isnan(value) else f"{value:.{3 if value < 0.1 else 2}f}"


def estimate(found: Estimate, total: int, show: Callable[[float], str] = factor) -> str:
    """Format a mean with its interval, and its number of instances if that is not the `total`."""
    if not found.instances:
        return ABSENT
    text = show(found.mean)
    if found.instances > 1:
        text += f" ({show(found.low)}–{show(found.high)})"
    return text if found.instances == total else f"{text} on {found.instances}"


def estimate_columns(name: str, found: Estimate) -> dict[str, object]:
    """Spread a mean ratio over the columns of a CSV file."""
    columns = (f"{name}_{part}" for part in ("ratio", "low", "high", "instances"))
    return dict(zip(columns, found, strict=True))


def relative(terms: Terms, best: str) -> str:
    """Name the ratio of a measure to the `best`, which is 1 or more."""
    return f"{terms.noun} / {best}" if terms.lower == "lower" else f"{best} / {terms.noun}"


def invalid_runs(unbalanced: int, failed: int) -> str:
    """Count the runs that are invalid, as in "2 unbalanced, 1 failed"."""
    kinds = {"unbalanced": unbalanced, "failed": failed}
    return ", ".join(f"{amount:,} {kind}" for kind, amount in kinds.items() if amount)


def extent(benchmark: Benchmark) -> str:
    """Say what a benchmark covers, as in "12 instances of 4 graphs"."""
    return (
        f"{counted(len(benchmark.instances), 'instance')} of {counted(benchmark.graphs, 'graph')}"
    )


def signs(benchmark: Benchmark) -> str:
    """Write the sentence of a caption on ratios of a measure that is negative somewhere."""
    if not (benchmark.summary["valid_mean"] < 0).any():
        return ""
    return (
        " Of two negative values the ratio is inverted, so that above 1 is still worse. Values of "
        "opposite signs have no ratio, and such an instance is left out of it."
    )


def gaps(benchmark: Benchmark) -> str:
    """Say which configurations and instances the statistics leave out, if any."""
    amounts = zip(benchmark.left_out, ("configuration", "instance"), strict=True)
    if not (left_out := [counted(amount, noun) for amount, noun in amounts if amount]):
        return ""
    return (
        f"Some configurations lack runs on some instances, so this leaves out {series(left_out)}."
    )


def leaves_out(names: Iterable[str]) -> str:
    """Write the sentence of a caption that says which configurations are not shown, if any."""
    listed = list(dict.fromkeys(names))
    if len(listed) > _MOST_LISTED + 1:
        listed[_MOST_LISTED:] = [f"{len(listed) - _MOST_LISTED:,} more"]
    separator = "; " if any(", " in name for name in listed) else ", "
    text = f"{separator.join(listed[:-1])} and {listed[-1]}" if listed[1:] else "".join(listed)
    return f" It leaves out {text}." if listed else ""


def percent(share: float) -> str:
    """Format a share without its sign, to two digits at least, so a small one is not 0%."""
    size = abs(share) * 100
    if not math.isfinite(size):
        return ABSENT
    decimals = 0 if size >= 9.95 or size == 0 else 1 - math.floor(math.log10(size))
    return f"{size:.{decimals}f}%"


def change(value: float, base: float) -> str:
    """Say how far a value lies from a base, as in "−12%"."""
    sign = "+" if value > base else "−" if value < base else ""
    return sign + percent(relative_to(base, value) - 1 if base or value == base else math.inf)


def side(value: float, base: float) -> str:
    """Say where a value lies from a base, as in "12% below"."""
    if value == base:
        return "level with"
    where = "above" if value > base else "below"
    return f"{percent(relative_to(base, value) - 1)} {where}" if base else where


def cell(value: object) -> str:
    """Write a setting's value for a table or an axis, with a dash for none."""
    return typed(value) or ABSENT
