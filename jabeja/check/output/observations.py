"""Observations that need only a file's rows, and no replay."""

from collections.abc import Sequence

import numpy as np

from jabeja.check.output import Row
from jabeja.core.text import series
from jabeja.graphs import Graph

_LOOK_BACK = 8  # Rounds against which a jump is measured.
_JUMP = 6  # The size of a jump, in units of those rounds' usual variation.
_FROZEN = 20  # Rounds with one cut that make a run frozen.
_BUSIER = 1.2  # The factor by which the rate of swaps may rise without a jump.
_MOST_LISTED = 6


def reheats(rows: Sequence[Row]) -> tuple[int, ...]:
    """Return the rounds in which the cut or the rate of swaps jumps up, as after a restart."""
    changes = np.diff(np.array(rows, np.float64), axis=0, prepend=0)
    rises, rates = changes[:, 0], np.maximum(changes[:, 1], 0)
    found: list[int] = []
    for now in range(_LOOK_BACK + 1, len(rows)):
        before = slice(now - _LOOK_BACK, now)
        usual_change, busiest = np.abs(rises[before]).max(), rates[before].max()
        cut_jumps = rises[now] > _JUMP / 2 * usual_change + np.sqrt(rows[now][0])
        rate_jumps = rates[now] > _BUSIER * busiest + _JUMP * np.sqrt(busiest + 4)
        if (cut_jumps or rate_jumps) and not (found and now - found[-1] <= _LOOK_BACK):
            found.append(now)
    return tuple(found)


def observations(rows: Sequence[Row], graph: Graph) -> list[str]:
    """Say in sentences when the run froze, where it reheats and whether its swaps add up."""
    cuts, swaps, migrations = np.array(rows).T
    since = int(np.flatnonzero(np.diff(cuts, prepend=-1))[-1])
    if len(rows) - since > _FROZEN:
        busy = ", though swaps go on" if swaps[-1] > swaps[since] else ""
        said = [f"The cut freezes at {cuts[-1]} in round {since}{busy}."]
    else:
        said = [f"The cut goes from {cuts[0]} to {cuts[-1]}, and has not frozen at the end."]
    if hot := reheats(rows):
        said.append(f"The run heats up again in {name_rounds(hot)}.")
    else:
        said.append("There is no sign of a reheat.")
    said.append(_describe_swaps(swaps.tolist(), migrations.tolist(), graph.nodes))
    if graph.weights is None and (cuts.max() > graph.edges or migrations.max() > graph.nodes):
        said.append(
            f"The rows cannot come from {graph.name}, which has only {graph.nodes} nodes and "
            f"{graph.edges} edges."
        )
    return said


def name_rounds(rounds: Sequence[int]) -> str:
    """Name some rounds: "round 4", or "rounds 4, 8 and 12"."""
    names = [str(each) for each in rounds]
    if len(names) > _MOST_LISTED:
        names[_MOST_LISTED - 1 :] = [f"{len(names) - _MOST_LISTED + 1} more"]
    return f"{'round' if len(names) == 1 else 'rounds'} {series(names)}"


def _describe_swaps(swaps: list[int], migrations: list[int], nodes: int) -> str:
    if not any(swaps):
        return "The swaps column is always 0."
    rates, moves = np.diff(swaps, prepend=0), np.abs(np.diff(migrations, prepend=0))
    for wrong, reason in (
        (rates < 0, "the count falls"),
        (rates > nodes, "there are more swaps than nodes"),
        (2 * rates < moves, "more nodes migrate than the swaps can move"),
    ):
        if wrong.any():
            return f"The swaps do not add up: {reason} in round {wrong.argmax()}."
    return "The swaps add up: at most one a node in each round, and enough for the migrations."
