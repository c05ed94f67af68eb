"""Weights as people write them: with a decimal point or comma, and with grouped thousands."""

import re
from array import array

import numpy as np
from numpy.typing import NDArray

from jabeja.graphs.text import Text, shown

_BLANK_GROUPS = re.compile(r"[-+]?[1-9]\d{0,2}([ '\u2019\u202f\u2009]\d{3})+([.,]\d+)?")
_FORTRAN = re.compile(r"(\d\.\d*|\.\d+)[dD](?=[-+]?\d)")
_GROUPED = {  # By the decimal mark. In India, the higher groups have two digits.
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d\d)*(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def plain_exponents(text: str) -> str:
    """Respell Fortran's numbers, such as 1.0D+00, as Python reads them."""
    return _FORTRAN.sub(r"\1e", text)


def parse_number(cell: str, mark: str) -> float | None:
    """Parse a cell with `mark` as the decimal mark. Return None if it is then no number."""
    other = "," if mark == "." else "."
    if _BLANK_GROUPS.fullmatch(cell):
        cell = re.sub(r"[^-+\d.,]", "", cell)
    elif _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(other, "")
    try:
        return None if other in cell else float(plain_exponents(cell.replace(mark, ".")))
    except ValueError:
        return None


class WeightColumn:
    """A column of weights, read with both decimal marks until a cell rules one of them out."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._readings = {".": array("d"), ",": array("d")}
        self._first_comma: tuple[int, str] | None = None

    def add(self, line: int, cell: str) -> None:
        if "," in cell:
            self._first_comma = self._first_comma or (line, cell)
        elif "," not in self._readings or "." not in cell:  # Then it has only one reading.
            try:
                number = float(cell)
            except ValueError:
                pass
            else:
                for values in self._readings.values():
                    values.append(number)
                return
        for mark, values in list(self._readings.items()):
            if (value := parse_number(cell, mark)) is not None:
                values.append(value)
            else:
                del self._readings[mark]
        if self._readings:
            return
        if parse_number(cell, ".") is None and parse_number(cell, ",") is None:
            cause = f"the weight {shown(cell)} is not a number (graph_weights=false ignores it)"
        else:
            cause = f"{shown(cell)} has another decimal mark than the weights above it"
        raise self._text.error(line, cause)

    def finished(self) -> NDArray[np.float64]:
        """Return the numbers. With no comma anywhere, a point is a decimal point."""
        if self._first_comma and len(self._readings) > 1:
            line, cell = self._first_comma
            point, comma = (f"{parse_number(cell, mark):g}" for mark in ".,")
            cause = f"the comma in {shown(cell)} could mark decimals or thousands"
            raise self._text.error(line, f"{cause}: write it as {comma} or as {point}")
        return np.array(next(iter(self._readings.values())))
