"""Compilation with numba.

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
