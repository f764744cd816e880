"""Fit and save the discrete-time models that other analyses use."""

from typing import Annotated, Literal

from pydantic import Field

from windrel.analyses.declaration import Analysis
from windrel.core import limits
from windrel.core.fields import AnyCase, AutoOrNumber, Distinct, Number, OneOrMany, Strict
from windrel.core.names import DURATION_CAP, MIN_COUNT, MODELS, ModelName, Sojourn
from windrel.core.tables import TableSpec
from windrel.models.semi_markov.options import Options


class SemiMarkov(Strict):
    """The discrete-time models."""

    models: Annotated[list[Annotated[ModelName, AnyCase]], OneOrMany, Distinct] = Field(
        list(MODELS), min_length=1, description="The models to fit, validate and score."
    )
    memory: Annotated[int | Literal["auto"], AutoOrNumber] = Field(
        "auto", description="m: the index averages m + 1 sojourns. auto picks it on held-out data."
    )
    horizon: int = Field(
        24,
        ge=1,
        le=limits.HORIZON_STEPS,
        description="The validation's leads, in steps of the series.",
    )
    trajectories: int = Field(
        500, ge=1, le=limits.TRAJECTORIES, description="Simulated records for each model."
    )

    min_count: int = Field(
        MIN_COUNT, ge=1, description="A context with fewer sojourns uses a simpler model's law."
    )
    duration_cap: int = Field(
        DURATION_CAP,
        ge=1,
        le=limits.PREVIOUS_DURATIONS,
        description="`second_order` pools the previous durations from this many steps up.",
    )
    sojourn: Annotated[Sojourn, AnyCase] = Field(
        "empirical",
        description="The law of the durations in `first_order`, `second_order` and `indexed`.",
    )
    forgetting: Annotated[Number, Field(gt=0, le=1)] | Annotated[Literal["auto"], AnyCase] = Field(
        1.0,
        description=(
            "The index's weights fade by this factor at each step. auto picks it on held-out data."
        ),
    )

    @property
    def options(self) -> Options:
        return Options(**self.model_dump(include=set(Options._fields)))


ANALYSIS = Analysis(
    __name__,
    "semi_markov",
    "The semi-Markov models",
    runs="needed",
    sections={"semi_markov": SemiMarkov},
    on_demand=True,
    steps=("fit_semi_markov",),
    tables={
        "models": TableSpec(
            "site:text model:text",
            "memory:int log_likelihood fallback_share file:text forgetting n_parameters aic bic",
            "`fallback_share` of the sojourns use a simpler model's law. `file` is the "
            "saved model. `aic` and `bic` rest on the same observations for every model, "
            "and lower is better.",
        ),
    },
    shown={
        "models": "The fitted models, and the share of sojourns that fall back to a simpler one."
    },
    shown_columns={
        "models": {
            "model": "Model",
            "memory": "Memory m",
            "forgetting": "Forgetting",
            "fallback_share": ("Sojourns that fall back", ".1%"),
            "log_likelihood": "Log-likelihood",
            "n_parameters": "Parameters",
            "aic": "AIC",
            "bic": "BIC",
        },
    },
)
