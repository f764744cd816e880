"""Kinds of value in a study file, and the base of every group of settings."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from windrel.core import limits


def key_of(name: str) -> str:
    """'Cut In ' and 'cut-in' are both the key cut_in."""
    return re.sub(r"[\s_-]+", "_", name.strip(" \t\u00a0\u200b\ufeff").lower())


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _decimal_comma(value: Any, could_be_large: bool = True) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    if could_be_large and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", str(value).strip()):
        raise ValueError(
            f"{value} may be thousands or decimals; write {value.replace(',', '')} or "
            f"{value.replace(',', '.')}"
        )
    return value.replace(",", ".").replace("\u2212", "-") if isinstance(value, str) else value


def number_list(value: Any) -> Any:
    """One number or several. A comma parts them only where it cannot be a decimal one."""
    if isinstance(value, str) and re.search(r";|,\s|,-|,.*,|\..*,|,.*\.", value):
        return re.split(r"\s*;\s*|,\s+" if re.search(r";|,\s", value) else ",", value.strip())
    if isinstance(value, str) and re.fullmatch(r"-?[1-9]\d*,\d+", value.strip()):
        raise ValueError(
            f"{value} may be one number or two; write {value.replace(',', '.')} or "
            f"[{value.replace(',', ', ')}]"
        )
    return as_list(value)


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
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return date.fromisoformat(value)
    text = re.sub(r"(?<=\d)(st|nd|rd|th)|[-/., ]+", " ", value).strip()
    days = set()
    for order in (
        "%Y %m %d",
        "%d %m %Y",
        "%m %d %Y",
        "%d %b %Y",
        "%d %B %Y",
        "%b %d %Y",
        "%B %d %Y",
    ):
        with suppress(ValueError):
            days.add(datetime.strptime(text, order).date())
    if len(days) > 1:
        raise ValueError(
            f"{value} may be {' or '.join(map(str, sorted(days)))}; write one of these"
        )
    if not days:
        raise ValueError("must be a date written as 2016-01-31")
    return days.pop()


def _memory(value: Any) -> Any:
    text = str(value).strip().lower()
    if text != "auto" and not (text.isdecimal() and int(text) <= limits.MEMORY):
        raise ValueError(f"must be auto, or a whole number from 0 to {limits.MEMORY}")
    return text if text == "auto" else int(text)


AnyCase = BeforeValidator(_choice)
Numbers = BeforeValidator(number_list)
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


_Degrees = Annotated[float, BeforeValidator(partial(_decimal_comma, could_be_large=False))]
Latitude = Annotated[_Degrees, _within(-90, 90)]
Longitude = Annotated[_Degrees, _within(-180, 360)]


def one_of(names: Iterable[str], spelling: Any = AnyCase) -> Any:
    """The type of a choice among names that are known only when the program runs."""
    return Annotated[Literal[tuple(names)], spelling]
