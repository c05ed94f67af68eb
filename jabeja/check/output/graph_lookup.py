"""The settings that an output file's name states, and the graph that the file was made from."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from jabeja.check.output.reader import ProgramOutput
from jabeja.graphs import graph_names, is_available
from jabeja.graphs.catalogue import BUNDLED, catalogue, locate
from jabeja.runs.grid import Point

_NUMBER = r"(\d+(?:[.,]\d+)?(?:E-?\d+)?)"
_FIELDS = {  # Each setting's labels, and the form of its value.
    "policy": ("NS|policy", "(LOCAL|RANDOM|HYBRID)"),
    "init": ("GICP|init", "(ROUND_ROBIN|BATCH|RANDOM)"),
    "T": ("T|temp|temperature", _NUMBER),
    "delta": ("D|delta", _NUMBER),
    "neighbor_sample": ("RNSS", r"(\d+)"),
    "random_sample": ("URSS", r"(\d+)"),
    "alpha": ("A|alpha", _NUMBER),
    "rounds": ("R|rounds", r"(\d+)"),
    "k": ("K|NP|partitions", r"(\d+)"),
    "seed": ("seed", r"(\d+)"),
}
_START, _END = r"(?<![a-z0-9])", r"(?![a-z0-9]|\.\d)"
# After these words a label belongs to another field, as in MIN_T_0.001 or RE_R_400.
_NOT_AFTER = "".join(f"(?<!{word}_)" for word in ("min", "_re"))
_LARGEST = 2**31 - 1


# In a usual run, the share of nodes that migrate and the share of edges cut after round 0.
_MIGRATING, _CUT = 0.7, 0.55
_MOST_MISFIT = 1.2  # The limit on the summed log ratios of a file's two shares to those.
_MOST_GUESSES = 3


class ParsedName(NamedTuple):
    """The settings, graph and numbers that a file's name states."""

    settings: Point
    graph: str  # The graph's file as the scaffold writes it, with any words before it, or "".
    numbers: list[float]  # Every number in the name, as an unknown field may hold a constant.


def read_name(name: str) -> ParsedName:
    """Read a name such as `3elt.graph_NS_HYBRID_GICP_ROUND_ROBIN_T_2.0_D_0.003_A_2.0.txt`."""
    settings: Point = {}
    for key, (labels, form) in _FIELDS.items():
        # T1.5 needs no separator, but A2_0.9 is a field of another name.
        field = rf"{_START}(?:{labels})(?:[-_=]|(?!\d+_\d)){form}{_END}"
        if match := re.search(_NOT_AFTER + field, name, re.I):
            value = _value(match[1])
            # A program may ignore a setting, and leave it at a value that makes no sense.
            least = {"delta": 0, "seed": 0, "k": 2}.get(key, 1e-30)
            if isinstance(value, str) or least <= value <= _LARGEST:
                settings[key] = float(value) if form == _NUMBER else value
    graph = re.match(r".+?\.graph(?![a-z])|.+?(?=_NS_)", name)
    numbers = re.findall(f"{_START}{_NUMBER}{_END}", name, re.I)
    return ParsedName(
        settings, graph[0] if graph else "", [float(_value(each)) for each in numbers]
    )


def _value(text: str) -> str | float:
    if text.isdecimal():
        return int(text)
    return float(text.replace(",", ".")) if text[0].isdecimal() else text.lower()


def named_graph(output: Path, file: str) -> str | None:
    """Return the catalogue name or path of the graph `file`, which may follow other words."""
    starts = [0, *(gap.end() for gap in re.finditer(r"[-_ ]", file))]
    for candidate in filter(None, (file[start:] for start in starts)):
        name = candidate.removesuffix(".graph")
        if is_available(name):
            return name
        for folder in _folders(output):
            if (folder / candidate).is_file():
                return str(folder / candidate)
        if name in graph_names():
            return name
    return None


def likely_graphs(output: ProgramOutput) -> list[str]:
    """List the known and the nearby graphs whose size suits the rows, the likeliest first."""
    cuts, _, migrations = zip(*output.rows, strict=True)
    misfits: dict[tuple[int, int], tuple[float, str]] = {}
    for source, nodes, edges in _sizes(output.path):
        if 0 < max(migrations) <= nodes and 0 < cuts[0] <= max(cuts) <= edges:
            misfit = abs(math.log(max(migrations) / (_MIGRATING * nodes)))
            misfit += abs(math.log(cuts[0] / (_CUT * edges)))
            if is_mentioned(source, output.path):
                misfit -= _MOST_MISFIT
            misfits.setdefault((nodes, edges), (misfit, source))
    ranked = [source for misfit, source in sorted(misfits.values()) if misfit <= _MOST_MISFIT]
    return ranked[:_MOST_GUESSES]


def is_mentioned(source: str, output: Path) -> bool:
    """Tell whether the graph's name is a word in the output file's name."""
    name = re.escape(Path(source).name.removesuffix(".graph"))
    return bool(re.search(f"(?<![a-z0-9]){name}(?![a-z0-9])", output.name, re.I))


def _folders(output: Path) -> list[Path]:
    """List the output file's own folder, and those where the scaffold may keep its graphs."""
    above = output.resolve().parents[:3]
    return [output.parent, *(each / "graphs" for each in above)]


def _sizes(output: Path) -> Iterator[tuple[str, int, int]]:
    """Yield each graph's source, nodes and edges, starting with those that need no download."""
    files = [(name, locate(name)) for name in BUNDLED]
    files += [
        (str(file), file) for each in _folders(output) for file in sorted(each.glob("*.graph"))
    ]
    for source, file in files:
        try:
            with file.open(encoding="utf-8", errors="replace") as lines:
                header = next((line for line in lines if not line.startswith(("%", "#"))), "")
        except OSError:
            continue
        if size := re.match(r"\s*([0-9]{1,12})\s+([0-9]{1,12})", header):
            yield source, int(size[1]), int(size[2])
    for entry in catalogue().values():
        yield entry.name, entry.nodes, entry.edges
