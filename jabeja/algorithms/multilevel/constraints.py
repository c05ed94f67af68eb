"""The settings that constrain the parts, and the words for what keeps a run from meeting them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.multilevel.level import NO_PINS, Blocks
from jabeja.algorithms.multilevel.limits import easy_imbalance, pinned_weights
from jabeja.algorithms.settings import (
    BalancedSettings,
    ConnectedSettings,
    PinnedSettings,
    SizedSettings,
)
from jabeja.core.settings import setting
from jabeja.core.text import counted, series
from jabeja.graphs import Graph
from jabeja.graphs.connectivity import components
from jabeja.graphs.parts import node_ids

_DEAR_FIT = 1.1  # A fit that raises the cut by more than this factor is worth a word.
_MOST_NAMED = 3


@dataclass(frozen=True)
class ConstrainedSettings(PinnedSettings, ConnectedSettings, BalancedSettings, SizedSettings):
    """Every setting that states the problem."""

    min_share: float = setting(
        0.0,
        "the least that a part may weigh, as a fraction of its share",
        at_least=0,
        at_most=1,
        problem=True,
    )

    def warnings(self, graph: Graph, user_inputs: Mapping[str, Any]) -> list[str]:
        found = super().warnings(graph, user_inputs)
        found += self._too_heavy(graph, user_inputs.get("fixed", NO_PINS))
        if self.connected and (count := len(components(graph))) > self.k:
            found.append(
                f"{graph.name} has {count:,} components, so {counted(self.k, 'part')} cannot each "
                "be connected: they will have as few pieces as can be found"
            )
        return found

    def warnings_after(
        self, graph: Graph, trace: Callable[[], Trace], user_inputs: Mapping[str, Any]
    ) -> list[str]:
        last = {name: column[-1] for name, column in trace().items()}
        empty = int(last.get("empty_parts", 0))
        pieces = last.get("components", 0)  # The trace counts these within the parts.
        found = [
            self._left_empty(empty),
            self._misfit(graph, last["excess"], last.get("shortfall", 0)),
            self._disconnected(graph, pieces, filled_parts=self.k - empty),
            self._dear_fit(graph, last["edge_cut"], last.get("loose_cut", np.inf)),
        ]
        return list(filter(None, found))

    def _too_heavy(self, graph: Graph, pins: Blocks) -> Iterator[str]:
        """Name the nodes, and the sets of fixed nodes, that no part has room for."""
        given = graph.node_weights
        weights = np.ones(graph.nodes, np.int64) if given is None else given
        total = int(weights.sum())
        limits = [min(limit, total) for limit in self.part_limits(total)]
        if len(heavy := np.flatnonzero(weights > max(limits))):
            ids = node_ids(graph)
            named = [f"node {ids[p]!r} weighs {weights[p]:,}" for p in heavy[:_MOST_NAMED]]
            if len(heavy) > len(named):
                named.append(f"{len(heavy) - len(named):,} more are too heavy")
            yield (
                f"{graph.name}: a part may weigh {max(limits):,}, but {series(named)}. Such a node "
                "gets a part of its own, and the other parts share the rest: to fit it, raise "
                "imbalance or lower k"
            )
        pinned = pinned_weights(weights, pins, self.k)
        unit = " (each node weighs 1)" if given is None else ""
        for part in np.flatnonzero(pinned > limits)[:_MOST_NAMED]:
            yield (
                f"part {part} may weigh {limits[part]:,}, but the nodes that are fixed in it weigh "
                f"{pinned[part]:,}{unit}, so it gets no others: raise imbalance, or fix fewer nodes"
            )

    def _left_empty(self, empty: int) -> str:
        if not empty:
            return ""
        return (
            f"the fixed nodes leave too few others to fill all {self.k} parts, so the result has "
            f"{counted(empty, 'empty part')}: fix fewer nodes, or lower k"
        )

    def _obstacles(self, graph: Graph) -> list[str]:
        """Name what this problem has that can stand in the way of any constraint."""
        is_present = {
            "the node weights": graph.node_weights is not None,
            "the fixed nodes": self.fixed != "none",
        }
        return [name for name in is_present if is_present[name]]

    def _misfit(self, graph: Graph, excess: int, shortfall: int) -> str:
        given = series([*self._obstacles(graph), "the rule that no part is left empty"])
        if excess:
            return (
                f"found no way to meet the upper limit, given {given}. The {self.k} parts are up "
                f"to {excess} over their limits in all: raise imbalance"
            )
        if shortfall:
            return (
                f"found no way to meet both limits, given {given}. The upper one comes first, "
                f"so the parts lack a weight of {shortfall} to reach min_share={self.min_share:g}"
            )
        return ""

    def _disconnected(self, graph: Graph, pieces: int, filled_parts: int) -> str:
        """Say that some part is not connected, if that is so and has not been said yet.

        A *piece* is a connected set of nodes within one part, and a *component* is one within the
        whole graph. Empty parts are not counted, or each would hide a part that is in two pieces.
        """
        each_part_is_one_piece = pieces <= filled_parts
        if each_part_is_one_piece:
            return ""
        graph_components = len(components(graph))
        was_warned_before_the_run = graph_components > self.k
        no_component_is_split = pieces == graph_components
        if was_warned_before_the_run and no_component_is_split:
            return ""  # No partition has fewer pieces, which is what that warning promised.
        obstacles = self._obstacles(graph)
        if graph_components > 1:
            obstacles.append(f"the {graph_components:,} components of {graph.name}")
        given = series(obstacles or [f"the shape of {graph.name} (such as a star or a tree)"])
        advice = "" if self.fixed != "none" else ", and more imbalance may help"
        return (
            f"found no way to make every part connected at these sizes, given {given}. The result "
            f"has {counted(filled_parts, 'part')} in {pieces:,} pieces{advice}"
        )

    def _dear_fit(self, graph: Graph, cut: float, loose_cut: float) -> str:
        if graph.node_weights is None or cut <= _DEAR_FIT * loose_cut:
            return ""
        easy = easy_imbalance(graph.node_weights, self.shares())
        keys = [f"imbalance={easy:g}"] if easy > self.imbalance else []
        if 1 - easy < self.min_share:
            keys.append(f"min_share={max(1 - easy, 0):.12g}")
        return (
            f"so close a fit of the node weights raises the cut to {cut:.10g}: "
            f"{' '.join(keys)} would give about {loose_cut:.10g}"
        )
