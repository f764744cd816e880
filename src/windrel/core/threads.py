"""Linear algebra on one thread, so that a result does not depend on the number of cores.

Threads add their parts of a sum in another order, which changes its last digits. An iterative fit
magnifies that. Snakemake gives each job one thread, but a notebook has as many as it has cores.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401  (SciPy brings its own BLAS, which must be loaded to be found.)
from threadpoolctl import ThreadpoolController


@contextmanager
def one_thread() -> Iterator[None]:
    """For a `with` block, or as a function's decorator."""
    with _loaded_libraries().limit(limits=1):
        yield


@cache
def _loaded_libraries() -> ThreadpoolController:
    """Searching for them takes as long as a small fit, and a bootstrap makes hundreds of fits."""
    return ThreadpoolController()
