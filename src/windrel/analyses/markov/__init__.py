"""The continuous-time Markov model of the mobility and variability papers."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core import limits
from windrel.core.fields import AnyCase, Number, Numbers, Positive, Strict
from windrel.core.indicators import CURVES
from windrel.core.names import Method
from windrel.core.storage import slug
from windrel.core.tables import TableSpec

_Weights = Annotated[list[Annotated[Number, Field(ge=0)]], Numbers]


def _named_laws(given: Any) -> Any:
    if not isinstance(given, dict | None):
        raise ValueError("give each law a name and its weights, such as {calm: [1, 1]}")
    return given or {}


class Markov(Strict):
    """The continuous-time model."""

    generator: Annotated[Method, AnyCase] = Field("mle", description="How Q is estimated.")
    horizon_h: Positive = Field(72, description="The indicators run to this many hours.")
    step_h: Positive = Field(0.1, description="The hours between two points of a curve.")
    initial: Annotated[dict[str, _Weights], BeforeValidator(_named_laws)] = Field(
        {},
        description="Named laws to start from, such as {calm: [1, 1]}: weights over the states "
        "from 0, which are scaled to a sum of 1.",
    )

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if not 1 <= self.horizon_h / self.step_h <= limits.CURVE_POINTS:
            raise ValueError(f"`horizon_h` must be 1 to {limits.CURVE_POINTS:,} times `step_h`")
        return self


CURVE_TABLES = {
    "indicators": TableSpec(
        "site:text initial_state:int time_h",
        " ".join(CURVES),
        "With `uncertainty`, each indicator X also has `X_lower` and `X_upper`, which are null "
        "from a state that was left fewer than five times.",
    ),
    "long_run": TableSpec(
        "site:text indicator:text",
        "value observed lower upper balanced",
        "The model's long-run `value` with its 95% interval, beside the record's own figure, for "
        "availability, rocof, rocor, roi, tmr, mean_up_h and mean_down_h. `observed` pools every "
        "step, as the papers do, and `balanced` weights the calendar months equally. The interval "
        "leaves out the error of the model itself.",
    ),
    "mean_times": TableSpec(
        "site:text initial_state:int",
        "mttf_h mttr_h",
        "Mean hours to failure and to repair; 0 from the other side. With `uncertainty`, each X "
        "also has `X_lower` and `X_upper`.",
    ),
}
_MATRICES = {
    "transition": "The chance of each state one time step later, given the present one.",
    "embedded": "Where the wind goes when it leaves a state: the embedded chain.",
    "generator": "The generator: the rate per hour from each state to each other. The diagonal, "
    "which is minus the rest of its row, is left white.",
}


def _telling_starts(study: Any) -> list[dict[str, Any]]:
    """A calm, a start just above cut-in, a fair wind, the top state, and the study's own laws."""
    working = [state for state, works in enumerate(study.space.working) if works]
    states = sorted({0, working[0], working[len(working) // 2], len(study.space) - 1})
    starts = [{"name": f"indicators-from-{state}", "initial_state": state} for state in states]
    laws = study.markov.initial
    return starts + [{"name": f"indicators-from-{slug(law)}", "initial": law} for law in laws]


ANALYSIS = Analysis(
    __name__,
    "markov",
    "The Markov model",
    runs="always",
    sections={"markov": Markov},
    question="How soon does it stop or restart, and how restless is the wind?",
    steps=("discretise", "estimate_generators", "evaluate_indicators"),
    tables={
        "states": TableSpec(
            "site:text state:int",
            "lower upper working:bool count:int entries:int rare:bool",
            "The last `upper` is infinite. `rare` flags a state entered fewer than 30 times.",
        ),
        "matrices": TableSpec(
            "site:text from_state:int to_state:int",
            "count:int transition embedded generator",
            "`transition` is per step of the record, and `embedded` is the chain of jumps.",
        ),
        "generators": TableSpec(
            "site:text method:text",
            "log_likelihood max_error rocof tmr used:bool note:text",
            "All four methods, with their long-run rates. `max_error` is the largest "
            "entry of exp(Q dt) - P, and `note` says why a method has no solution.",
        ),
        **CURVE_TABLES,
        "observed_curves": TableSpec(
            "site:text initial_state:int time_h",
            "n_origins:int availability reliability maintainability",
            "The record's own curves, at multiples of its step, counted from every step "
            "in that state that no gap follows so soon.",
        ),
    },
    reads={
        "matrices": ("matrices", "generators"),
        "frequencies": ("states",),
        "generators": ("generators",),
    },
    figures={
        "matrices": Drawing(
            lambda plot: (
                _MATRICES[plot.matrix] + " Grey states were never observed, or have no estimate."
            ),
            variants=lambda _: [{"name": f"matrix-{each}", "matrix": each} for each in _MATRICES],
        ),
        "indicators": Drawing(
            "The indicators over time, starting from {start}. Lines are the Markov model, "
            "and any dots are counted in the record. Any bands are 95% confidence intervals, "
            "which leave out the model's own error.",
            variants=_telling_starts,
        ),
        "surfaces": Drawing(
            "The four rates at {site}, over time and the initial state, which stands at its "
            "lowest speed. States that were never observed are left out.",
            one_site=True,
            standard="never",
        ),
        "long_run": Drawing(
            "The model's long-run values beside the record's own, on the record's step. The "
            "model's rates grow as the states get narrower, and are no count of real stops. Any "
            "bars are 95% confidence intervals, which leave out the model's own error."
        ),
        "long_run_maps": Drawing(
            "The records' own availability, rate of stops (ROCOF) and restlessness (TMR), on "
            "their own step.",
            standard="many",
        ),
    },
    extracts={
        "frequencies": "The states, in m/s, and the number of steps in each.",
        "generators": "The four ways to estimate the generator Q: the largest entry of exp(Q dt) "
        "- P, and the long-run rates.",
    },
    shown={
        "generators": "The four ways to estimate the generator, and their long-run rates per hour."
    },
    shown_columns={
        "generators": {
            "method": "Method",
            "used": "Used",
            "log_likelihood": "Log-likelihood",
            "max_error": "Largest error",
            "rocof": ("ROCOF (1/h)", "#.3g"),
            "tmr": ("TMR (1/h)", "#.3g"),
            "note": "Note",
        },
    },
)
