"""95% intervals on the Markov model's curves and long-run values."""

from windrel.analyses.declaration import Analysis
from windrel.analyses.markov import CURVE_TABLES
from windrel.core.indicators import CURVES

_CURVES = CURVE_TABLES["indicators"]
_BANDS = "".join(f" {x}_lower {x}_upper" for x in CURVES)
_TABLES = CURVE_TABLES | {"indicators": _CURVES._replace(values=_CURVES.values + _BANDS)}

ANALYSIS = Analysis(
    __name__,
    "uncertainty",
    "Intervals",
    runs="default",
    on_demand=True,
    steps=("bootstrap_intervals",),
    tables=_TABLES,
)
