"""Kinds of value in a study file, and the base of every group of settings."""

import re
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from windrel.core import limits


def key_of(name: str) -> str:
    """'Cut In ' and 'cut-in' are both the key cut_in."""
    return re.sub(r"[\s_-]+", "_", name.strip(" \t\u00a0\u200b\ufeff").lower())


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _decimal_comma(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value.replace(",", ".").replace("\u2212", "-") if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_decimal_comma)]


class Strict(BaseModel):
    """Settings that refuse unknown keys."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def _choice(value: Any) -> Any:
    return key_of(value) if isinstance(value, str) else value


def _day(value: Any) -> Any:
    try:
        return date.fromisoformat(value.replace("/", "-")) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("must be a date written as 2016-01-31") from None


def _memory(value: Any) -> Any:
    text = str(value).strip().lower()
    if text != "auto" and not (text.isdecimal() and int(text) <= limits.MEMORY):
        raise ValueError(f"must be auto, or a whole number from 0 to {limits.MEMORY}")
    return text if text == "auto" else int(text)


AnyCase = BeforeValidator(_choice)
OneOrMany = BeforeValidator(as_list)
Distinct = AfterValidator(lambda items: list(dict.fromkeys(items)))
AutoOrNumber = BeforeValidator(_memory)
Day = Annotated[date, BeforeValidator(_day)]
Positive = Annotated[Number, Field(gt=0)]


def _within(low: int, high: int) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"must be from {low} to {high} degrees")
        return value

    return AfterValidator(check)


Latitude = Annotated[Number, _within(-90, 90)]
Longitude = Annotated[Number, _within(-180, 360)]


def one_of(names: Iterable[str], spelling: Any = AnyCase) -> Any:
    """The type of a choice among names that are known only when the program runs."""
    return Annotated[Literal[tuple(names)], spelling]
