"""The Markov model's indicators from a law over the states, in place of a single state."""

from typing import Any

from windrel.analyses.declaration import Analysis
from windrel.core.indicators import CURVES
from windrel.core.tables import TableSpec


def _check(study: Any) -> None:
    size = len(study.space)
    for name, weights in study.markov.initial.items():
        if len(weights) > size:
            raise ValueError(
                f"`markov.initial`: {name!r} has {len(weights)} weights, but there are only {size} "
                "states. Give one for each state from 0; those that are left out count as 0"
            )
        if not any(weights):
            raise ValueError(f"`markov.initial`: {name!r} has no weight. Make one above 0")


ANALYSIS = Analysis(
    __name__,
    "initial_laws",
    "Initial laws",
    runs="always",
    needs_key="markov.initial",
    check=_check,
    steps=("evaluate_initial_laws",),
    tables={
        "initial_laws": TableSpec(
            "site:text initial:text time_h",
            " ".join([*CURVES, *(f"{name}_lower {name}_upper" for name in CURVES)]),
            "The indicators from each law of `markov.initial`. `rr` is the ratio of the two mixed "
            "rates. The bounds need `uncertainty`, and are null if the law has a state that was "
            "left fewer than five times.",
        )
    },
)
