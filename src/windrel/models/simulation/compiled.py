"""Compilation with numba.

numba widens mixed signed and unsigned integers to floats and checks signed indices for
wrap-around, so hot loops spell out their unsigned integers as `u64`.
"""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding

from windrel.core.sojourns import faded_weight, rounded_index
from windrel.core.storage import PACKAGE, content_hash, digest

Function = TypeVar("Function", bound=Callable[..., Any])
u64: Any = np.uint64
i64: Any = np.int64


@cache
def _cache_folder() -> Path | None:
    """A writable folder for this code on this kind of processor, if there is one.

    numba watches only the file that a function is in, and not the helpers merged into it. It also
    lets two kinds of processor that compile at once swap their machine code.
    """
    sources = [path for layer in ("core", "models") for path in (PACKAGE / layer).rglob("*.py")]
    processor = [binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()]
    processor += [os.getenv("NUMBA_CPU_NAME"), os.getenv("NUMBA_CPU_FEATURES")]
    name = digest(content_hash(sorted(sources)), processor, numba.__version__)[:16]
    user = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser() / "windrel"
    for root in filter(None, (numba.config.CACHE_DIR, PACKAGE / "__pycache__", user)):
        with suppress(OSError):
            (folder := Path(root, "compiled", name)).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def compiled(function: Function) -> Function:
    """Compile on first use and keep the result on disk, beside the code or in the user's cache."""
    jit = partial(numba.njit, nogil=True, error_model="numpy")
    uncached = jit()(function)
    cached = uncached
    if folder := _cache_folder():
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        cached = jit(cache=True)(function)
        numba.config.CACHE_DIR = usual

    @wraps(cached, updated=())
    def call(*arguments: Any) -> Any:
        try:
            return cached(*arguments)
        except OSError:  # the machine code could not be stored, as on a full disk
            return uncached(*arguments)

    return cast(Function, call)


def inlined(function: Function) -> Function:
    """A helper of compiled code, merged into its callers."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))


compiled_index = inlined(rounded_index)
compiled_weight = inlined(faded_weight)
