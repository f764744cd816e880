"""Vector instructions for compiled code.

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
_SLOTS_ARGUMENTS = (
    *("target", "by_sojourn", "sojourn_row", "by_calendar", "calendar_row"),
    *("slopes", "fade", "last_slot"),
)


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
    _: Any,
    target: Any,
    by_sojourn: Any,
    sojourn_row: Any,
    by_calendar: Any,
    calendar_row: Any,
    slopes: Any,
    fade: Any,
    last_slot: Any,
) -> Any:
    """Add up the seasonal model's four logits, as positions in its table of the logistic function.

    Args:
        target: Gets the four positions, as int32 from 0 to `last_slot`.
        by_sojourn, by_calendar: Two flat tables of float32. Four terms are read from each, at
            `sojourn_row` and at `calendar_row`.
        slopes: Eight float32: four lasting terms, and then four that are multiplied by `fade`.
    """

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        value = dict(zip(_SLOTS_ARGUMENTS, arguments, strict=True))
        lanes = Lanes(context, builder, 4)
        first, fifth = (context.get_constant(types.intp, position) for position in (0, 4))
        lasting = lanes.load(slopes, value["slopes"], first)
        fading = lanes.load(slopes, value["slopes"], fifth)
        tabled = builder.fadd(
            lanes.load(by_sojourn, value["by_sojourn"], value["sojourn_row"]),
            lanes.load(by_calendar, value["by_calendar"], value["calendar_row"]),
        )
        faded = builder.fmul(fading, lanes.repeated(value["fade"]))
        total = builder.fadd(tabled, builder.fadd(lasting, faded))
        bounds = {">": ir.Constant(total.type, None), "<": lanes.repeated(value["last_slot"])}
        for side, bound in bounds.items():
            total = builder.select(builder.fcmp_ordered(side, total, bound), total, bound)
        positions = builder.fptosi(total, ir.VectorType(ir.IntType(32), 4))
        builder.store(positions, lanes.pointer(target, value["target"], first), align=1)

    tables = (by_sojourn, types.intp, by_calendar, types.intp)
    return types.void(target, *tables, slopes, types.float32, types.float32), build


def _trailing_zeros(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set, in a uint64 that is not 0."""

    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 0))

    return types.uint64(types.uint64), build


fill: Any = intrinsic(_fill)
add_bytes: Any = intrinsic(_add_bytes)
dot: Any = intrinsic(_dot)
slots: Any = intrinsic(_slots)
trailing_zeros: Any = intrinsic(_trailing_zeros)
