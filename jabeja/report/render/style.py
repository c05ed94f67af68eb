"""The theme, colours, panels and file formats that all figures share."""

import io
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from jabeja.core.markup import printable
from jabeja.report.render import fonts

WIDTH = 8.0  # Inches. At page width, the type is then as large as a caption's.
MOST_PANELS = 12
# Okabe and Ito's colours, which stay distinct under each kind of colour blindness.
COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
MARKERS = "osD^vPX*"
LINES = ("-", "--", ":", "-.")
SCALE = "YlGnBu"  # From light to dark.
INK = "#262626"
FINE_STEPS = (1, 1.5, 2, 3, 5, 7)  # The most ticks in a decade of a logarithmic axis.
BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}  # Behind a label.
# The mark of a mean, and that of one with invalid runs.
OUTLINED: dict[str, Any] = {"markeredgecolor": INK, "markeredgewidth": 0.7}
HOLLOW: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 1.4}

_DPI, _SCREEN_DPI = 150, 100
_LEGEND_WIDTH = 115  # Characters, of which an entry's mark and spacing take 8.
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS = {
    "font.family": fonts.FONT,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titley": 1,  # To find a title's place is slow, and none needs another.
    "axes.labelsize": 9,
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "grid.color": "#E8E8E8",
    "text.parse_math": False,  # A $ in a name is a dollar.
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.hashsalt": "jabeja",  # Or the ids in the file are random.
}


@contextmanager
def theme() -> Iterator[None]:
    """Draw in our own style, whatever the user's Matplotlib settings are."""
    with mpl.style.context(["default", "seaborn-v0_8-whitegrid", _SETTINGS]):
        yield


class _Figure(Figure):
    """A figure that a notebook shows, whether or not pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=_SCREEN_DPI)
        return buffer.getvalue()


def canvas(height: float) -> Figure:
    return _Figure(figsize=(WIDTH, height), dpi=_DPI, layout="constrained")


def panels(
    titles: Sequence[str], height: float, columns: int = 3, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """Make a panel for each of the first `MOST_PANELS` titles, in rows of the given height."""
    titles = titles[:MOST_PANELS]
    columns = min(len(titles), 2 if (len(titles), columns) == (4, 3) else columns)
    rows = math.ceil(len(titles) / columns)
    figure = canvas(height * rows)
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in axes[len(titles) :]:
        spare.remove()
    for panel, title in zip(axes, titles, strict=False):
        panel.set_title(text(title, 60 // columns))
    return figure, axes[: len(titles)]


def omitted(wanted: int) -> str:
    """Return a sentence for the caption if a figure has no room for all its panels."""
    return f" Only the first {MOST_PANELS} of {wanted} are drawn." if wanted > MOST_PANELS else ""


def look(index: int) -> dict[str, Any]:
    """Return the colour and the marker of a series."""
    turn, color = divmod(index, len(COLORS))
    return {"color": COLORS[color], "marker": MARKERS[(color + turn) % len(MARKERS)]}


def line(index: int) -> dict[str, Any]:
    """Return the colour and the dashes of a curve."""
    turn, color = divmod(index, len(COLORS))
    return {"color": COLORS[color], "linestyle": LINES[turn % len(LINES)]}


def legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]]) -> None:
    """Add a legend below the panels, which keep their size. An entry has a line's properties."""
    labels = [text(label, 100) for label in entries]
    columns = max(1, min(len(labels), _LEGEND_WIDTH // (max(map(len, labels)) + 8)))
    rows = math.ceil(len(labels) / columns)
    lines = rows + sum(label.count("\n") for label in labels)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.2 * lines)
    handles = [Line2D([], [], **properties) for properties in entries.values()]
    # The labels are set afterwards, since older Matplotlibs drop one that starts with "_".
    blanks, across = [" "] * len(labels), math.ceil(len(labels) / rows)
    drawn = figure.legend(handles, blanks, loc="outside lower center", ncols=across)
    for entry, label in zip(drawn.texts, labels, strict=True):
        entry.set_text(label)


def small_print(figure: Figure, notes: str) -> None:
    """Add small print above the panels, for a figure that stands alone and has no caption."""
    wrapped = text(notes, 135)
    figure.set_figheight(figure.get_figheight() + 0.15 * (wrapped.count("\n") + 1))
    figure.suptitle(wrapped, x=0.01, ha="left", fontsize=7.5, color="#666666")


def number_ticks(axis: Axis, most: int = 5, *, abbreviated: bool = True) -> None:
    """Set few ticks, in plain numbers, on a linear or a logarithmic axis.

    If `abbreviated`, large numbers are written in thousands or millions.
    """
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log":
        steps: tuple[float, ...]
        steps = (1,) if high > 100 * low else (1, 3) if high > 25 * low else (1, 2, 3, 5)
        steps = steps if high > 5 * low else FINE_STEPS
        narrow = ticker.MaxNLocator(most + 2, steps=[1, 2, 5, 10])
        axis.set_major_locator(ticker.LogLocator(subs=steps) if high > 3 * low else narrow)
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 5, 10]))
    units = [(1e6, "M"), (1e3, "k")] if abbreviated and high >= 2e4 else []
    axis.set_major_formatter(
        lambda x, _: next((f"{x / unit:g}{mark}" for unit, mark in units if x >= unit), f"{x:,g}")
    )


def text(name: str, width: int = 40) -> str:
    """Wrap a name into short lines, with escapes for the characters that no font has."""
    shown = (each if fonts.family_with(each) else ascii(each)[1:-1] for each in printable(name))
    return textwrap.fill("".join(shown), width, break_on_hyphens=False)


def finished(figure: Figure) -> Figure:
    """Ready a figure to be drawn outside `theme`, by making its ticks and choosing its fonts."""
    fonts.complete(figure)
    figure.draw_without_rendering()
    return figure


def encode(figure: Figure, format: str, *, palette: bool = False) -> bytes:
    """Return a figure as a PNG, SVG or PDF file: the same bytes each time. Call it in `theme`.

    A `palette` shifts a PNG's shades a little, and makes a busy picture a quarter of the size.
    """
    buffer = io.BytesIO()
    fonts.complete(figure)
    if format == "png":
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
        image = Image.frombytes("RGBA", size, pixels).convert("RGB")
        image = image.quantize(method=Image.Quantize.MAXCOVERAGE) if palette else image
        image.save(buffer, "png", dpi=(_DPI, _DPI))
    else:
        figure.savefig(buffer, format=format, dpi=2 * _DPI, metadata=_UNDATED[format])
    figure.set_layout_engine("none")  # Further formats reuse this layout, which is slow to find.
    return buffer.getvalue()
