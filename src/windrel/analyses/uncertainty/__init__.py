"""95% intervals on the Markov model's curves and long-run values."""

from windrel.analyses.declaration import Analysis
from windrel.analyses.markov import CURVE_TABLES
from windrel.core.indicators import CURVES

_CURVES = CURVE_TABLES["indicators"]
_BANDS = "".join(f" {x}_lower {x}_upper" for x in CURVES)
_MEAN_TIMES = CURVE_TABLES["mean_times"]
_TIME_BANDS = " mttf_h_lower mttf_h_upper mttr_h_lower mttr_h_upper"
_TABLES = CURVE_TABLES | {
    "indicators": _CURVES._replace(values=_CURVES.values + _BANDS),
    "mean_times": _MEAN_TIMES._replace(values=_MEAN_TIMES.values + _TIME_BANDS),
}

ANALYSIS = Analysis(
    __name__,
    "uncertainty",
    "Intervals",
    runs="default",
    on_demand=True,
    steps=("bootstrap_intervals",),
    tables=_TABLES,
    reads={"long_run": ("long_run", "generators"), "mean_times": ("mean_times", "generators")},
    extracts={
        "long_run": "The Markov model's long-run indicators, with their 95% intervals.",
        "mean_times": "Mean hours to failure (MTTF) and to repair (MTTR) from each state, with "
        "their 95% intervals.",
    },
)
