"""How a result is declared. Its column, its label and its direction follow from that."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Measured = TypeVar("Measured")


@dataclass(frozen=True)
class Result(Generic[Measured]):
    """A result column, which analysis, search and reports take by its name as their *measure*."""

    label: str  # For axes, headers and sentences, such as "edge cut".
    compute: Callable[[Measured], float | None]  # None where an algorithm has no such result.
    lower_is_better: bool | None = True  # None for a fact that is no merit, such as the nodes.
