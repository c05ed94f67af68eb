"""The parser of output files' names, which state the graph and the settings of the run."""

import re
from typing import NamedTuple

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
