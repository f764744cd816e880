"""The figures and numbered tables that a study can choose."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windrel.core.fields import AnyCase, OneOrMany, Strict
from windrel.core.indicators import CurveName
from windrel.core.names import Conditioning, ModelName

FileName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,120}$")]


class Condition(Strict):
    state: int = Field(ge=0, description="The present state, from 0.")
    previous_state: int | None = Field(None, ge=0, description="For `second_order`.")
    previous_duration: int | None = Field(None, ge=1, le=3, description="For `second_order`.")
    index: int | None = Field(None, ge=0, description="For `indexed`.")
    backward: int | None = Field(None, ge=0, le=3, description="For `indexed`.")

    @model_validator(mode="after")
    def _one_conditioning(self) -> Self:
        given = set(self.model_dump(exclude_none=True)) - {"state"}
        if given not in (set(), {"previous_state", "previous_duration"}, {"index", "backward"}):
            raise ValueError(
                "give `previous_state` with `previous_duration`, or `index` with `backward`"
            )
        return self


class _Choice(Strict):
    name: FileName = Field(description="The file's name, without its ending.")
    caption: str | None = Field(None, description="Replaces the standard caption.")
    model: Annotated[ModelName, AnyCase] | None = Field(None, description="Show this model alone.")
    conditioning: Annotated[Conditioning, AnyCase] | None = Field(
        None, description="The conditioning of a validation or a comparison of models."
    )
    conditions: list[Condition] | None = Field(
        None, description="The conditions of a validation; by default the most frequent."
    )
    indicators: Annotated[list[Annotated[CurveName, AnyCase]], OneOrMany] | None = Field(
        None, description="The indicators to show."
    )


class Plot(_Choice):
    kind: str
    title: str | None = Field(None, description="A line above the figure.")
    sites: Annotated[list[str], OneOrMany] | None = Field(
        None, description="The sites to show. Kinds that show one site take the first."
    )
    initial_state: int = Field(0, ge=0, description="For `indicators`, from 0.")
    hours: float | None = Field(
        None, gt=0, description="For `indicators`: where the time axis ends."
    )
    bin_width: float | None = Field(
        None, gt=0, description="For `histograms`, in whole m/s.", multiple_of=1
    )
    matrix: Annotated[Literal["transition", "embedded", "generator"], AnyCase] = Field(
        "transition", description="For `matrices`."
    )


class Extract(_Choice):
    kind: str
    leads: list[Annotated[int, Field(ge=1)]] = Field(
        [1, 5, 10], description="For `rmse`, in steps."
    )
