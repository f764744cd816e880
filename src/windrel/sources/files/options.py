"""The options that settle how a file is read. The study file and the flags take them from here."""

import re
import shlex
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from windrel.core.clocks import time_zone
from windrel.core.errors import listing
from windrel.core.fields import Number, Numbers, Strict, as_list
from windrel.sources.files.units import UNITS, named_unit

_SECONDS = {"s": 1, "sec": 1, "min": 60, "minute": 60, "h": 3_600, "hour": 3_600}
_SECONDS |= {"d": 86_400, "day": 86_400}
DATE_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def step_seconds(text: str) -> int:
    found = re.fullmatch(r"(\d{0,6}) ?([a-z]+?)s?", text.strip().lower())
    if not found or found[2] not in _SECONDS or int(found[1] or 1) == 0:
        raise ValueError("must be a step such as 10min, 1h or 1d")
    return int(found[1] or 1) * _SECONDS[found[2]]


def _checked(check: Any) -> AfterValidator:
    def validate(text: str) -> str:
        check(text)
        return text

    return AfterValidator(validate)


def _unit(text: str) -> str:
    if unit := named_unit(text):
        return unit
    raise ValueError(f"must be one of {listing(UNITS)}")


def _date_format(text: str) -> str:
    order = re.sub(r"[\W_]*first", "-first", text.strip().lower())
    if order in DATE_ORDERS:
        return order
    if "%" not in text:
        raise ValueError(f"must be {listing(DATE_ORDERS)}, or a pattern such as %d/%m/%Y %H:%M")
    return text


def _pairs(value: Any) -> Any:
    """Read 'lat=48; lon=5', as a flag or a cell of the site sheet gives it."""
    if not isinstance(value, str):
        return value
    parts = [part.partition("=") for part in re.split(r"[;,](?=[^;,=]+=)", value)]
    if not all(sign for _, sign, _ in parts):
        raise ValueError("must be COLUMN=VALUE, or several joined by semicolons")
    return {name.strip(): chosen.strip() for name, _, chosen in parts}


TimeStep = Annotated[str, _checked(step_seconds)]
TimeZone = Annotated[str, _checked(time_zone)]


class ReadOptions(Strict):
    speed: str | None = Field(None, description="The mean speed's column: its name or number.")
    time: Annotated[list[str], BeforeValidator(as_list)] | None = Field(
        None, description="The time's column, or its columns from the largest unit down."
    )
    u: str | None = Field(None, description="The eastward component's column; needs `v`.")
    v: str | None = Field(None, description="The northward component's column; needs `u`.")
    unit: Annotated[str, AfterValidator(_unit)] | None = Field(
        None, description=f"The speed's unit: {listing(UNITS)}."
    )
    timezone: TimeZone | None = Field(
        None,
        description=(
            "The zone of stamps that have no offset, such as Europe/Berlin or UTC+2. Working "
            "hours follow it too."
        ),
    )
    date_format: Annotated[str, AfterValidator(_date_format)] | None = Field(
        None, description="day-first, month-first, year-first, or a pattern such as `%d/%m/%Y`."
    )
    where: Annotated[dict[str, str], BeforeValidator(_pairs)] | None = Field(
        None, description="Keep the rows, or the grid point, where each column has this value."
    )
    height: Annotated[Number, Field(gt=0, le=5_000)] | None = Field(
        None, description="The height of the measurement in metres. It also picks among columns."
    )
    missing: Annotated[list[Number], Numbers] | None = Field(
        None, description="Further numbers that mean 'no value'."
    )
    repeated: Literal["first", "last", "mean", "drop"] | None = Field(
        None, description="What to keep where one time has several different speeds."
    )
    resample: TimeStep | None = Field(None, description="Average to this coarser step, such as 1h.")
    sheet: str | None = Field(None, description="The sheet of a workbook, or file in an archive.")
    encoding: str | None = Field(None, description="The text's encoding, such as cp1250.")


def option_hint(answer: Mapping[str, Any]) -> str:
    """How to give some options, for the end of a message."""
    flags = (
        f"--{name.replace('_', '-')} {shlex.quote(str(value))}" for name, value in answer.items()
    )
    return f"{' and '.join(f'`{name}`' for name in answer)} ({' '.join(flags)})"
