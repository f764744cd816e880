"""Random numbers for compiled code: Blackman and Vigna's xoshiro256++, a stream for each lane.

A lane is one path in the making. The streams share one flat array, word by word, so that a vector
instruction advances four of them at once.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from windrel.core.arrays import Array
from windrel.models.simulation.compiled import i64, inlined, u64
from windrel.models.simulation.vectors import Lanes

MOST_LANES = 32
TOGETHER = 4
_DRAWN = 4  # the word, after the four of the state, that `advance` leaves its result in


def new_streams() -> Array:
    return np.zeros((_DRAWN + 1) * MOST_LANES, np.uint64)


@inlined
def _at(word: int, lane: int) -> Any:
    return u64(word * MOST_LANES) + u64(lane)


@inlined
def start_stream(streams: Array, lane: int, key: Any, number: int) -> None:
    """Seed a lane with four SplitMix64 outputs that no other stream `number` of `key` uses."""
    for word in range(4):
        z = key + (u64(number) * u64(4) + u64(word + 1)) * u64(0x9E3779B97F4A7C15)
        z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
        streams[_at(word, lane)] = z ^ (z >> u64(31))


def _stepper(count: int) -> Any:
    """An instruction that advances `count` streams from a lane on, and stores what they draw."""

    def step(_: Any, streams: Any, lane: Any) -> Any:
        def build(context: Any, builder: Any, _: Any, arguments: Any) -> None:
            lanes = Lanes(context, builder, count)
            rows = [context.get_constant(types.intp, n * MOST_LANES) for n in range(_DRAWN + 1)]
            places = [builder.add(arguments[1], row) for row in rows]

            def bits(number: int) -> Any:
                return lanes.repeated(context.get_constant(types.uint64, number))

            def rotated(word: Any, by: int) -> Any:
                return builder.or_(builder.shl(word, bits(by)), builder.lshr(word, bits(64 - by)))

            a, b, c, d = (lanes.load(streams, arguments[0], place) for place in places[:4])
            mixed_c = builder.xor(c, a)
            mixed_d = builder.xor(d, b)
            words = (
                builder.xor(a, mixed_d),
                builder.xor(b, mixed_c),
                builder.xor(mixed_c, builder.shl(b, bits(17))),
                rotated(mixed_d, 45),
                builder.add(rotated(builder.add(a, d), 23), a),
            )
            for word, place in zip(words, places, strict=True):
                builder.store(word, lanes.pointer(streams, arguments[0], place), align=1)

        return types.void(streams, types.intp), build

    return intrinsic(step)


advance: Any = _stepper(TOGETHER)
_advance_one: Any = _stepper(1)


@inlined
def drawn(streams: Array, lane: int) -> Any:
    """The 64 random bits that a lane drew last."""
    return streams[_at(_DRAWN, lane)]


@inlined
def next_uniform(streams: Array, lane: int) -> Any:
    """A further number in [0, 1) for one lane alone. What `drawn` gives stays as it was."""
    before = drawn(streams, lane)
    _advance_one(streams, i64(lane))
    uniform = i64(drawn(streams, lane) >> u64(11)) * 2.0**-53
    streams[_at(_DRAWN, lane)] = before
    return uniform
