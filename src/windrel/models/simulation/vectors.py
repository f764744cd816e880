"""Four vector instructions for compiled code.

numba unrolls short loops of fixed length into scalar code, which is several times slower than
these. LLVM lowers them to whatever the processor has. Arrays must be contiguous, positions are
flat, and nothing is checked: callers pad their arrays.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

FILL_LANES = 64
ADD_LANES = 16
DOT_LANES = 8


class Lanes:
    """Builds loads and stores of `count` neighbouring elements."""

    def __init__(self, context: Any, builder: Any, count: int) -> None:
        self.context = context
        self.builder = builder
        self.count = count

    def pointer(self, kind: Any, array: Any, position: Any) -> Any:
        data = self.context.make_array(kind)(self.context, self.builder, array).data
        vector = ir.VectorType(self.context.get_data_type(kind.dtype), self.count)
        return self.builder.bitcast(self.builder.gep(data, [position]), vector.as_pointer())

    def load(self, kind: Any, array: Any, position: Any) -> Any:
        return self.builder.load(self.pointer(kind, array, position), align=1)

    def repeated(self, value: Any) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, self.count), None)
        first = self.builder.insert_element(empty, value, ir.Constant(ir.IntType(32), 0))
        zeros = ir.Constant(ir.VectorType(ir.IntType(32), self.count), None)
        return self.builder.shuffle_vector(first, empty, zeros)


def _fill(_: Any, target: Any, position: Any, value: Any) -> Any:
    """target[position : position + FILL_LANES] = value, for int8."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        lanes = Lanes(context, builder, FILL_LANES)
        pointer = lanes.pointer(target, *arguments[:2])
        builder.store(lanes.repeated(arguments[2]), pointer, align=1)

    return types.void(target, types.intp, types.int8), build


def _add_bytes(_: Any, target: Any, position: Any, source: Any, start: Any) -> Any:
    """target[position : position + ADD_LANES] += source[start : start + ADD_LANES], from uint8."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        lanes = Lanes(context, builder, ADD_LANES)
        old = lanes.load(target, *arguments[:2])
        added = builder.add(old, builder.zext(lanes.load(source, *arguments[2:]), old.type))
        builder.store(added, lanes.pointer(target, *arguments[:2]), align=1)

    return types.void(target, types.intp, source, types.intp), build


def _dot(_: Any, target: Any, matrix: Any, start: Any, weights: Any) -> Any:
    """target[:DOT_LANES] = the tuple `weights` times as many rows of DOT_LANES from `start` on."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        lanes = Lanes(context, builder, DOT_LANES)
        terms = []
        for row in range(weights.count):
            position = builder.add(arguments[2], context.get_constant(types.intp, row * DOT_LANES))
            weight = lanes.repeated(builder.extract_value(arguments[3], row))
            terms.append(builder.fmul(weight, lanes.load(matrix, arguments[1], position)))
        while len(terms) > 1:  # summed as a tree, so that the additions overlap
            terms = [*terms[2:], builder.fadd(terms[0], terms[1])]
        origin = context.get_constant(types.intp, 0)
        builder.store(terms[0], lanes.pointer(target, arguments[0], origin), align=1)

    return types.void(target, matrix, types.intp, weights), build


def _slots(
    _: Any, target: Any, one: Any, i: Any, two: Any, j: Any, slope: Any, fade: Any, top: Any
) -> Any:
    """target[:4] = one[i : i + 4] + two[j : j + 4] + slope[:4] + fade x slope[4:], as int32 cut
    off at 0 and `top`."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        lanes = Lanes(context, builder, 4)
        lasting, fading = (
            lanes.load(slope, arguments[5], context.get_constant(types.intp, at)) for at in (0, 4)
        )
        tabled = builder.fadd(lanes.load(one, *arguments[1:3]), lanes.load(two, *arguments[3:5]))
        total = builder.fadd(
            tabled, builder.fadd(lasting, builder.fmul(fading, lanes.repeated(arguments[6])))
        )
        for side, bound in (
            (">", ir.Constant(total.type, None)),
            ("<", lanes.repeated(arguments[7])),
        ):
            total = builder.select(builder.fcmp_ordered(side, total, bound), total, bound)
        pointer = lanes.pointer(target, arguments[0], context.get_constant(types.intp, 0))
        builder.store(builder.fptosi(total, ir.VectorType(ir.IntType(32), 4)), pointer, align=1)

    return types.void(
        target, one, types.intp, two, types.intp, slope, types.float32, types.float32
    ), build


fill: Any = intrinsic(_fill)
add_bytes: Any = intrinsic(_add_bytes)
dot: Any = intrinsic(_dot)
slots: Any = intrinsic(_slots)
