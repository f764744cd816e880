"""Markov and semi-Markov reliability of wind records."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windrel.core.errors import InputError, WindrelWarning

if TYPE_CHECKING:
    from windrel.api.access import job_access
    from windrel.api.comparing import compare_rates
    from windrel.api.downloading import download
    from windrel.api.droughts import find_droughts
    from windrel.api.plotting import plot_indicators
    from windrel.api.results import Results, open_results
    from windrel.api.running import run
    from windrel.api.samples import load_sample
    from windrel.api.wind import correct_wind, count_stops, restore_wind
    from windrel.core.states import StateSpace
    from windrel.models.markov.generator import estimate_generator
    from windrel.models.markov.model import MarkovModel
    from windrel.models.semi_markov_model import SemiMarkovModel
    from windrel.sources.files.reader import read_series

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "MarkovModel",
    "Results",
    "SemiMarkovModel",
    "StateSpace",
    "WindrelWarning",
    "compare_rates",
    "correct_wind",
    "count_stops",
    "download",
    "estimate_generator",
    "find_droughts",
    "job_access",
    "load_sample",
    "open_results",
    "plot_indicators",
    "read_series",
    "restore_wind",
    "run",
]

# Loaded on first use, so that the command line and small jobs start without pandas or numba.
_HOMES = {
    "Results": "api.results",
    "compare_rates": "api.comparing",
    "correct_wind": "api.wind",
    "count_stops": "api.wind",
    "download": "api.downloading",
    "find_droughts": "api.droughts",
    "job_access": "api.access",
    "load_sample": "api.samples",
    "plot_indicators": "api.plotting",
    "open_results": "api.results",
    "restore_wind": "api.wind",
    "run": "api.running",
    "MarkovModel": "models.markov.model",
    "SemiMarkovModel": "models.semi_markov_model",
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
