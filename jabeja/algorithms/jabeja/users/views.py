"""The graph and the arrays of a run, as a user's compiled function sees them: read-only."""

from typing import Any

import numpy as np
from numba import carray, types
from numba.extending import (
    intrinsic,
    make_attribute_wrapper,
    models,
    overload_method,
    register_model,
)

from jabeja.algorithms.jabeja.arguments import GraphView
from jabeja.core.jit.decorators import OPTIONS, stored_inline

INLINED = {"forceinline": True, **OPTIONS}
_INTEGERS, _REALS = (types.Array(x, 1, "C", readonly=True) for x in (types.int64, types.float64))
_FIELDS = list(zip(GraphView._fields, (types.int64, _INTEGERS, _INTEGERS, _REALS), strict=True))


class _GraphType(types.Type):  # type: ignore[misc]
    """numba's type for a `GraphView`. It has the same fields and methods."""

    def __init__(self) -> None:
        super().__init__("graph")


def _add_method(name: str) -> None:
    @overload_method(_GraphType, name, jit_options=INLINED)  # type: ignore[untyped-decorator]
    def implementation(self, p: int) -> Any:  # type: ignore[no-untyped-def]
        return getattr(GraphView, name)


register_model(_GraphType)(lambda manager, kind: models.StructModel(manager, kind, _FIELDS))
for _field in GraphView._fields:
    make_attribute_wrapper(_GraphType, _field, _field)
for _method in ("degree", "neighbors", "weights"):
    _add_method(_method)


def unchanged(_context: Any, _builder: Any, _signature: Any, values: Any) -> Any:
    """Write the body of an intrinsic that gives its argument another type, with the same layout."""
    return values[0]


@intrinsic  # type: ignore[untyped-decorator]
def _as_graph(_: Any, fields: Any) -> Any:
    """Turn a tuple of a `GraphView`'s fields into the graph."""
    return _GraphType()(fields), unchanged


@intrinsic  # type: ignore[untyped-decorator]
def _read_only(_: Any, array: Any) -> Any:
    """Give an array from `carray`, which counts no references, a type that refuses any write."""
    return array.copy(readonly=True)(array), unchanged


@intrinsic  # type: ignore[untyped-decorator]
def pointer(_: Any, address: Any) -> Any:
    """Turn an address into the pointer that `carray` takes."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(types.voidptr))

    return types.voidptr(types.int64), emit


@stored_inline
def graph_in(facts: Any) -> Any:
    """Make the graph whose addresses are in the record of facts."""
    offsets = _read_only(carray(pointer(facts.offsets), facts.nodes + 1, np.int64))
    ends = _read_only(carray(pointer(facts.ends), facts.arcs, np.int64))
    weights = _read_only(carray(pointer(facts.edge_weights), facts.arcs, np.float64))
    return _as_graph((facts.nodes, offsets, ends, weights))


@stored_inline
def colors_at(address: int, nodes: int) -> Any:
    """Make the array of each node's colour that lies at an address."""
    return _read_only(carray(pointer(address), nodes, np.int32))
