"""Kinds of value in a study file."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from windrel import limits
from windrel.names import Source
from windrel.sources.files.options import Number, as_list
from windrel.sources.files.sheets import key_of


def _choice(value: Any) -> Any:
    return key_of(value) if isinstance(value, str) else value


def _source(value: Any) -> Any:
    return key_of(value).replace("_", "") if isinstance(value, str) else value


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
AnySource = Annotated[Source, BeforeValidator(_source)]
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
