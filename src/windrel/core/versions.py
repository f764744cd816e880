"""The versions that a result depends on."""

from functools import cache
from importlib.metadata import version

from windrel import __version__

NUMERICAL_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "pyarrow", "xarray")


@cache
def versions() -> dict[str, str]:
    return {"windrel": __version__} | {name: version(name) for name in NUMERICAL_LIBRARIES}
