"""95% intervals on the Markov model's curves and long-run values."""

from typing import NamedTuple

from windrel.analyses.common.declaration import Analysis, Step
from windrel.analyses.markov import CURVE_TABLES
from windrel.core.names import CURVES
from windrel.core.states import StateSpace


class Resampling(NamedTuple):
    space: StateSpace
    seed: int


_CURVES, _BANDS = CURVE_TABLES["indicators"], "".join(f" {x}_lower {x}_upper" for x in CURVES)
_TABLES = CURVE_TABLES | {"indicators": _CURVES._replace(values=_CURVES.values + _BANDS)}

ANALYSIS = Analysis(
    __name__,
    "uncertainty",
    "Intervals",
    runs="default",
    on_demand=True,
    steps=[
        Step("bootstrap_intervals", _TABLES, Resampling, ("evaluate_indicators",), megabytes=1_000)
    ],
)
