"""Compilation with numba.

numba widens mixed signed and unsigned integers to floats and checks signed indices for
wrap-around, so hot loops spell out their unsigned integers as `u64`.
"""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import cpu_target

from windrel.core.sojourns import faded_weight, rounded_index
from windrel.core.storage import PACKAGE, content_hash, digest

Function = TypeVar("Function", bound=Callable[..., Any])
u64: Any = np.uint64
i64: Any = np.int64
# The first compiled call would do this. On import, jobs that are forked later share the work.
cpu_target.target_context.refresh()


@cache
def _cache_folder() -> Path | None:
    """A writable folder for this code on this kind of processor, if there is one.

    numba watches only the file that a function is in, and not the helpers merged into it. It also
    lets two kinds of processor that compile at once swap their machine code.
    """
    sources = [path for layer in ("core", "models") for path in (PACKAGE / layer).rglob("*.py")]
    processor = cpu_target.target_context.codegen().magic_tuple()
    name = digest(content_hash(sorted(sources)), processor, numba.__version__)[:16]
    user = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "windrel"
    for root in filter(None, (numba.config.CACHE_DIR, PACKAGE / "__pycache__", user)):
        with suppress(OSError):
            (folder := Path(root, "compiled", name)).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def compiled(function: Function) -> Function:
    """Compile on first use and keep the result on disk, beside the code or in the user's cache.

    The function cannot allocate: its caller hands it every array, scratch space included.
    """
    # Reference counting, which only allocation needs, would double the time of the hot loops.
    dispatcher = numba.njit(nogil=True, error_model="numpy", _nrt=False)(function)
    if folder := _cache_folder():
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        with suppress(RuntimeError):
            dispatcher.enable_caching()
        numba.config.CACHE_DIR = usual
        store = dispatcher._cache
        store._guard_against_spurious_io_errors = partial(suppress, OSError)  # such as a full disk
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A helper of compiled code, merged into its callers."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


compiled_index = inlined(rounded_index)
compiled_weight = inlined(faded_weight)
