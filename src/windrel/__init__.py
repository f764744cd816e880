"""Markov and semi-Markov reliability of wind records."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windrel.core.errors import InputError, WindrelWarning

if TYPE_CHECKING:
    from windrel.core.states import StateSpace
    from windrel.models.markov.generator import estimate_generator
    from windrel.models.markov.model import MarkovModel
    from windrel.models.semi_markov.model import SemiMarkovModel
    from windrel.sources.files.reader import read_series

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "MarkovModel",
    "SemiMarkovModel",
    "StateSpace",
    "WindrelWarning",
    "estimate_generator",
    "read_series",
]

# Loaded on first use, so that the command line and small jobs start without pandas or numba.
_HOMES = {
    "MarkovModel": "models.markov.model",
    "SemiMarkovModel": "models.semi_markov.model",
    "StateSpace": "core.states",
    "estimate_generator": "models.markov.generator",
    "read_series": "sources.files.reader",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'windrel' has no attribute {name!r}")
    return getattr(import_module(f"windrel.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
