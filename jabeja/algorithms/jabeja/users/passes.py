"""Two steps that numba's compiler takes for a user's function, besides its own.

One ends any loop that runs away, since compiled code cannot be interrupted. The other lets a
policy return a list in one place and an array in another, which numba alone would refuse.
"""

from collections import Counter
from typing import Any

import numpy as np
from numba import types
from numba.core import ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.imputils import impl_ret_borrowed
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import InlineClosureLikes
from numba.cpython.listobj import ListInstance
from numba.extending import intrinsic, overload

from jabeja.algorithms.jabeja.users.views import INLINED
from jabeja.core.jit.decorators import stored_inline

# A call that needs so many steps would take days over a run, and a list of that length still fits.
MOST_STEPS = 2**25
NODES_ONLY = "it must always return nodes, as a list or an array"


class WrongAnswer(Exception):
    """A function returns the wrong kind of thing, whether it is compiled or not."""


class Guarded(CompilerBase):  # type: ignore[misc]
    """numba's compiler, for a function whose loops must end."""

    passes: tuple[str, ...] = ("count_steps",)

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        for name in self.passes:  # By then, a comprehension is a loop like any other.
            pipeline.add_pass_after(_PASSES[name], InlineClosureLikes)
        pipeline.finalize()
        return [pipeline]


class GuardedPolicy(Guarded):
    """numba's compiler, for a function that also returns nodes."""

    passes = ("count_steps", "return_nodes")


@register_pass(mutates_CFG=False, analysis_only=False)
class _CountSteps(FunctionPass):  # type: ignore[misc]
    """Puts `steps = _one_more(steps)` at the head of each loop."""

    _name = "jabeja_count_steps"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        if not (heads := compute_cfg_from_blocks(blocks).loops()):
            return False
        entry = blocks[min(blocks)]
        steps = entry.scope.redefine("steps_so_far", entry.loc)
        for head in (blocks[label] for label in heads):
            head.body[:0] = _calling(_one_more, [steps], steps)
        entry.prepend(ir.Assign(ir.Const(0, entry.loc), steps, entry.loc))
        state.func_ir._definitions = build_definitions(blocks)
        return True


@register_pass(mutates_CFG=False, analysis_only=False)
class _ReturnNodes(FunctionPass):  # type: ignore[misc]
    """Turns each `return x` into `return _as_nodes(x)`, and so for each arm of `x if c else y`."""

    _name = "jabeja_return_nodes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        statements = [each for block in blocks.values() for each in block.body]
        returned = [each.value for each in statements if isinstance(each, ir.Return)]
        origins = {id(each) for value in returned for each in _origins(value, statements)}
        for block in blocks.values():
            replaced = (_converted(x) if id(x) in origins else [x] for x in block.body)
            block.body = [each for several in replaced for each in several]
        state.func_ir._definitions = build_definitions(blocks)
        return True


_PASSES = {"count_steps": _CountSteps, "return_nodes": _ReturnNodes}


def _origins(variable: Any, statements: list[Any]) -> list[Any]:
    """Find the assignments that give a temporary its value, following it through mere copies."""
    assignments = [each for each in statements if isinstance(each, ir.Assign)]
    mentions = Counter(each.name for statement in statements for each in statement.list_vars())
    mentions.subtract(each.target.name for each in assignments)
    found = []
    for assignment in (each for each in assignments if each.target.name == variable.name):
        source = assignment.value
        if isinstance(source, ir.Expr) and source.op == "cast":
            source = source.value
        is_copy = isinstance(source, ir.Var) and source.is_temp and mentions[source.name] == 1
        found += _origins(source, statements) if is_copy else [assignment]
    return found


def _converted(assignment: Any) -> list[Any]:
    """Rewrite `target = value` as `target = _as_nodes(value)`."""
    value, target = assignment.value, assignment.target
    if isinstance(value, ir.Expr) and value.op == "cast":
        value = value.value
    if isinstance(value, ir.Expr) and value.op == "build_list" and not value.items:
        value = ir.Const((), value.loc)  # numba has no type for a list that is always empty.
    unconverted = target.scope.redefine("$unconverted", target.loc)
    return [ir.Assign(value, unconverted, target.loc), *_calling(_as_nodes, [unconverted], target)]


def _calling(function: Any, arguments: list[Any], target: Any) -> list[Any]:
    """Write the statements of `target = function(*arguments)`."""
    place = target.loc
    callee = target.scope.redefine("$callee", place)
    return [
        ir.Assign(ir.Global(function.__name__, function, place), callee, place),
        ir.Assign(ir.Expr.call(callee, arguments, (), place), target, place),
    ]


@stored_inline
def _one_more(steps: int) -> int:
    if steps > MOST_STEPS:
        raise RuntimeError("a loop does not end")
    return steps + 1


def _as_nodes(sample: Any) -> Any:
    """Stand for the compiled function that turns a policy's answer into an array of nodes."""
    raise NotImplementedError


_NO_NODES = np.empty(0, np.int64)
_SEQUENCES = types.List, types.UniTuple, types.RangeType, types.Set, types.ListType


@overload(_as_nodes, jit_options=INLINED)
def _compiled_as_nodes(sample):  # type: ignore[no-untyped-def]
    """Choose the compiled form of `_as_nodes` for the type of a policy's answer."""

    def copied(sample):  # type: ignore[no-untyped-def]
        nodes = np.empty(len(sample), np.int64)
        for place, node in enumerate(sample):
            nodes[place] = node
            if nodes[place] != node:
                raise ValueError("a candidate is not a whole number")
        return nodes

    if sample == types.Tuple(()):
        return lambda sample: _NO_NODES
    is_vector = isinstance(sample, types.Array) and sample.ndim == 1
    if is_vector and sample.dtype == types.int64:
        return lambda sample: sample
    if isinstance(sample, types.List) and sample.dtype == types.int64:
        return lambda sample: _list_as_array(sample)
    if not (is_vector or isinstance(sample, _SEQUENCES)) or sample.dtype == types.boolean:
        raise WrongAnswer(NODES_ONLY)
    return copied


@intrinsic  # type: ignore[untyped-decorator]
def _list_as_array(_: Any, items: Any) -> Any:
    """View a list's memory as an array. To copy it would slow both the compiler and the run."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        listed = ListInstance(context, builder, items, values[0])
        array = context.make_array(signature.return_type)(context, builder)
        itemsize = context.get_constant(types.intp, items.dtype.bitwidth // 8)
        context.populate_array(
            array,
            data=listed.data,
            shape=[listed.size],
            strides=[itemsize],
            itemsize=itemsize,
            meminfo=listed.meminfo,
        )
        return impl_ret_borrowed(context, builder, signature.return_type, array._getvalue())

    return items.dtype[::1](items), emit
