"""The figures and numbered tables that a study can choose."""

from difflib import get_close_matches
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from windrel.core.fields import AnyCase, Distinct, Number, OneOrMany, Strict
from windrel.core.indicators import CurveName
from windrel.core.names import Conditioning, ModelName
from windrel.core.states import StateSpace

FileName = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]{0,120}$")]
Format = Annotated[Literal["png", "pdf", "svg", "eps"], AnyCase]
_NEED_MARKUP = ("text.usetex", "axes.formatter.use_mathtext")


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
    title: str | None = Field(
        None, description="A line above the figure. An empty one leaves the heading out."
    )
    sites: Annotated[list[str], OneOrMany] | None = Field(
        None, description="The sites to show. Kinds that show one site take the first."
    )
    initial_state: int = Field(0, ge=0, description="For `indicators`, from 0.")
    initial_speed: Annotated[Number, Field(ge=0)] | None = Field(
        None, description="For `indicators`: start from the state that holds this speed, in m/s."
    )
    initial: str | None = Field(
        None, description="For `indicators`: start from this law of `markov.initial`."
    )
    width_mm: Annotated[Number, Field(ge=50, le=1_000)] | None = Field(
        None,
        description="The figure's width; by default at most 190, or 90 for a comparison or a law.",
    )
    formats: Annotated[list[Format], OneOrMany, Distinct] = Field(
        ["png", "pdf"], min_length=1, description="The kinds of file to write."
    )
    hours: float | None = Field(
        None, gt=0, description="For `indicators`: where the time axis ends."
    )
    bin_width: float | None = Field(
        None, gt=0, description="For `histograms`, in whole m/s.", multiple_of=1
    )
    matrix: Annotated[Literal["transition", "embedded", "generator"], AnyCase] = Field(
        "transition", description="For `matrices`."
    )

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if sum([self.initial_speed is not None, bool(self.initial_state), bool(self.initial)]) > 1:
            raise ValueError("give only one of `initial_speed`, `initial_state` and `initial`")
        return self

    def in_states(self, space: StateSpace) -> Self:
        """With the state of its `initial_speed` in the place of that."""
        if self.initial_speed is None:
            return self
        state = int(space.encode([self.initial_speed])[0])
        return self.model_copy(update={"initial_state": state, "initial_speed": None})


class Look(NamedTuple):
    """What all the figures of a study share. The `compared` sites' surfaces share their scales."""

    first_state: int = 0
    style: dict[str, Any] | None = None
    for_print: bool = False
    compared: tuple[str, ...] = ()


class Extract(_Choice):
    kind: str
    leads: list[Annotated[int, Field(ge=1)]] = Field(
        [1, 5, 10], description="For `rmse`, in steps."
    )


def check_style_key(key: str, value: Any) -> None:
    import matplotlib as mpl

    known: Any = mpl.RcParams.validate
    if key not in known:
        close = get_close_matches(key, known, 1)
        hint = f"; the nearest is `{close[0]}`" if close else ""
        raise ValueError(f"`{key}` is none of matplotlib's rcParams{hint}")
    try:
        checked = known[key](value)
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"`{key}` cannot be {value!r}: {error}") from None
    if key in _NEED_MARKUP and checked:
        raise ValueError(
            f"`{key}` cannot be used, since windrel's labels are plain text and no TeX. For the "
            "look of LaTeX, set `font.family` to serif or to STIXGeneral"
        )
