"""Numbers, values and lists as a report prints them."""

import math
from collections.abc import Callable

from jabeja.analysis.benchmark import Benchmark
from jabeja.analysis.means import Estimate
from jabeja.core.text import counted, series, typed

ABSENT = "–"


def number(value: float | None) -> str:
    """Format a number: whole from 100 up, and to three digits below."""
    if value is None or math.isnan(value):
        return ABSENT
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def factor(ratio: float) -> str:
    """A ratio of cuts, in which a thousandth matters."""
    return f"{ratio:.3f}" if ratio < 10 else number(ratio)


def seconds(value: float) -> str:
    return ABSENT if math.isnan(value) else f"{value:.{3 if value < 0.1 else 2}f}"


def estimate(found: Estimate, total: int, show: Callable[[float], str] = factor) -> str:
    """A mean with its interval, and how many instances it rests on if that is not the `total`."""
    if not found.instances:
        return ABSENT
    text = show(found.mean)
    if found.instances > 1:
        text += f" ({show(found.low)}–{show(found.high)})"
    return text if found.instances == total else f"{text} on {found.instances}"


def losses(unbalanced: int, failed: int) -> str:
    """Count the runs that are losses, as in "2 unbalanced, 1 failed"."""
    kinds = {"unbalanced": unbalanced, "failed": failed}
    return ", ".join(f"{amount:,} {kind}" for kind, amount in kinds.items() if amount)


def extent(benchmark: Benchmark) -> str:
    """Say what a benchmark covers, as in "12 instances of 4 graphs"."""
    return (
        f"{counted(len(benchmark.instances), 'instance')} of {counted(benchmark.graphs, 'graph')}"
    )


def gaps(benchmark: Benchmark) -> str:
    """A sentence on what the statistics leave out, if anything."""
    amounts = zip(benchmark.left_out, ("configuration", "instance"), strict=True)
    if not (left_out := [counted(amount, noun) for amount, noun in amounts if amount]):
        return ""
    return f"Not all were run on every instance, so this leaves out {series(left_out)}."


def percent(share: float) -> str:
    """The size of a share, to two digits at least, so that a small one does not pass for none."""
    size = abs(share) * 100
    if not math.isfinite(size):
        return ABSENT
    decimals = 0 if size >= 9.95 or size == 0 else 1 - math.floor(math.log10(size))
    return f"{size:.{decimals}f}%"


def relative(value: float, base: float) -> float:
    """How far `value` lies above `base`, as a share of it."""
    return value / base - 1 if base else math.inf if value else 0.0


def change(value: float, base: float) -> str:
    sign = "+" if value > base else "−" if value < base else ""
    return sign + percent(relative(value, base))


def side(value: float, base: float) -> str:
    """Say where a value lies from a base, as in "12% below"."""
    if value == base:
        return "level with"
    where = "above" if value > base else "below"
    return f"{percent(relative(value, base))} {where}" if base else where


def cell(value: object) -> str:
    """Write a setting's value for a table or an axis, with a dash for none."""
    return typed(value) or ABSENT
