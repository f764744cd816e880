"""A printed quantity, written as a column and the keys of its row, and the same in words."""

from typing import Any

from windrel.core.errors import counted
from windrel.core.names import MODEL_LABELS

_WORDS = {
    "weibull_scale": "Weibull scale (m/s)",
    "weibull_shape": "Weibull shape",
    "n_valid": "Number of values",
    "mean": "Mean speed (m/s)",
    "std": "Standard deviation (m/s)",
    "skewness": "Skewness",
    "kurtosis": "Kurtosis",
    "min": "Lowest speed (m/s)",
    "max": "Highest speed (m/s)",
    "count": "Number of values",
    "rocor": "Peak of ROCOR (1/h)",
    "rr": "RR",
    "balance_h": "Hours until ROCOF and ROCOR balance",
    "value": "Long-run {INDICATOR} (1/h)",
    "observed": "The record's {indicator}",
    "rmse": "{model} model's error in {indicator}",
    "paper_rmse_percent": "{model} model's error in {indicator} (%)",
}
_MINUTES_PER_STEP = 10  # of the Lastem record


def parsed(quantity: str) -> tuple[str, dict[str, Any]]:
    column, *pairs = quantity.split()
    texts = dict(pair.split("=") for pair in pairs)
    return column, {key: int(text) if text.isdigit() else text for key, text in texts.items()}


def in_words(quantity: str, first_state: int) -> str:
    """States are numbered from `first_state`, as the paper does."""
    column, keys = parsed(quantity)
    indicator = keys.get("indicator", "")
    model = MODEL_LABELS.get(keys.get("model", ""))
    words = _WORDS[column].format(indicator=indicator, INDICATOR=indicator.upper(), model=model)
    if "lead" in keys:
        words += f" after {keys['lead'] * _MINUTES_PER_STEP} min"
    if "time_h" in keys:
        words += f" after {keys['time_h']} h"
    if "initial_state" in keys:
        words += f", from state {keys['initial_state'] + first_state}"
    if "state" in keys:
        words += f", in state {keys['state'] + first_state}"
    if "previous_state" in keys:
        steps = counted(keys["previous_duration"], "step")
        words += f" after {steps} in state {keys['previous_state'] + first_state}"
    if "index" in keys:
        words += f" with index {keys['index'] + first_state} and backward time {keys['backward']}"
    return words
