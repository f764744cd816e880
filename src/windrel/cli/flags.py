"""Flags that several commands share."""

import re
from argparse import Namespace
from typing import Any

from pydantic import Field

from windrel.core.errors import InputError
from windrel.core.fields import Number, Strict
from windrel.core.messages import validated
from windrel.core.names import MAX_SPEED
from windrel.sources.files.options import ReadOptions


class _Ceiling(Strict):
    max_speed: Number = Field(gt=0)


def reading_flags(arguments: Namespace) -> dict[str, Any]:
    """The reading options that were given, as a study file would hold them."""
    given = {key: value for key in ReadOptions.model_fields if (value := getattr(arguments, key))}
    if "where" in given:
        given["where"] = ";".join(given["where"])
    return validated(ReadOptions, given).model_dump(exclude_none=True)


def max_speed(arguments: Namespace, default: float = MAX_SPEED) -> float:
    return validated(_Ceiling, {"max_speed": arguments.max_speed or default}).max_speed


def point(text: str) -> dict[str, str]:
    parts = re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*|\s+", text.strip())
    if len(parts) != 2:
        raise InputError(
            f"--at takes a latitude and a longitude, as in 53.885,1.791, not {text!r}."
        )
    return {"lat": parts[0], "lon": parts[1]}
