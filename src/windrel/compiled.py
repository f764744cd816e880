"""Compilation with numba, and the random numbers of compiled code.

numba widens mixed signed and unsigned integers to floats and checks signed indices for
wrap-around, so hot loops spell out their unsigned integers as `u64`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
u64: Any = np.uint64
i64: Any = np.int64
# The field that gives a lane, one path in the making, its random state.
STREAM = ("stream", "u8", 4)


def compiled(function: Function) -> Function:
    """Compile on first use and keep the result on disk, beside the code or in the user's cache.

    The function cannot allocate: its caller hands it every array, scratch space included.
    """
    # Reference counting, which only allocation needs, would double the time of the hot loops.
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written: compile in every process
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """A helper of compiled code, merged into its callers."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


@inlined
def _splitmix(key: Any, position: Any) -> Any:
    z = key + (position + u64(1)) * u64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> u64(30))) * u64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> u64(27))) * u64(0x94D049BB133111EB)
    return z ^ (z >> u64(31))


@inlined
def start_stream(lane: Any, key: Any, number: int) -> None:
    """Seed a lane with four SplitMix64 outputs that no other stream `number` of `key` uses."""
    for word in range(4):
        lane.stream[word] = _splitmix(key, u64(number) * u64(4) + u64(word))


@inlined
def next_bits(lane: Any) -> Any:
    """64 random bits from a lane's stream, by Blackman and Vigna's xoshiro256++."""
    a, b, c, d = lane.stream[0], lane.stream[1], lane.stream[2], lane.stream[3]
    total, mixed_c, mixed_d = a + d, c ^ a, d ^ b
    lane.stream[0] = a ^ mixed_d
    lane.stream[1] = b ^ mixed_c
    lane.stream[2] = mixed_c ^ (b << u64(17))
    lane.stream[3] = (mixed_d << u64(45)) | (mixed_d >> u64(19))
    return ((total << u64(23)) | (total >> u64(41))) + a


@inlined
def next_uniform(lane: Any) -> Any:
    """A number in [0, 1) from a lane's stream."""
    return i64(next_bits(lane) >> u64(11)) * 2.0**-53
