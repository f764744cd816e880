"""Check a caller's own Series as the file reader checks a file."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from windrel.analyses.account.evidence import Evidence
from windrel.analyses.record.long_term import corrected_or_set_aside, stands_in_for
from windrel.analyses.record.nature import nature_of
from windrel.analyses.record.true_step import on_true_step
from windrel.core.companions import check_overlap, on_steps_of
from windrel.core.errors import InputError, listing
from windrel.core.names import MAX_SPEED
from windrel.core.series import quality, regular, screened


def evidence_from(
    speed: Any,
    *,
    kind: str | None,
    sampling: str | None,
    surface: str | None,
    reference: Any = None,
    power: Any = None,
    idle_power: float | None = None,
    has_waves: bool = False,
) -> Evidence:
    """What the workflow would know of a site with these records."""
    _check_choice("kind", kind, ["measured", "modelled"])
    _check_choice("sampling", sampling, ["mean", "spot"])
    _check_choice("surface", surface, ["land", "sea"])
    record = checked_speed(speed, "speed")
    others = {} if power is None else {"power": beside(record, power, "power")}
    record, others = on_true_step(record, others)
    facts = {"has_waves": has_waves} | speed.attrs  # as `read_series` and `download` leave them
    nature = nature_of(record, facts, kind, sampling, surface)
    evidence = Evidence(record, nature, others.get("power"), idle_power)
    if reference is None:
        return evidence
    long = corrected_or_set_aside(record, on_own_step(reference, "reference"))
    if long is None or not stands_in_for(long, record):
        return evidence
    return evidence._replace(long_record=long.speed, lag_h=long.row["lag_h"])


def checked_speed(speed: Any, name: str) -> pd.Series:
    """On a regular index, with impossible speeds as gaps."""
    record = on_regular_index(speed, name)
    values, discarded = screened(record.to_numpy(), MAX_SPEED)
    record = pd.Series(values, record.index, name="speed")
    quality(record, discarded)  # for its warnings, and its refusal of a record with no values
    return record


def on_own_step(speed: Any, name: str) -> pd.Series:
    """As `checked_speed`, and thinned if its values were interpolated from a coarser step."""
    record, _ = on_true_step(checked_speed(speed, name), {})
    return record


def beside(speed: pd.Series, other: Any, name: str) -> pd.Series:
    """Power or waves, on the stamps of the speeds."""
    values = on_regular_index(other, name)
    if (values.index.tz is None) != (speed.index.tz is None):
        raise InputError(
            f"Only one of `speed` and `{name}` has a time zone. Give the other its zone with "
            "tz_localize."
        )
    check_overlap(speed, values, name)
    if values.isna().all():
        raise InputError(f"`{name}` has no values.")
    return on_steps_of(speed, values, name)


def on_regular_index(values: Any, name: str) -> pd.Series:
    try:
        series = regular(values)
    except InputError as error:
        raise InputError(str(error).replace("`speed`", f"`{name}`")) from None
    except (TypeError, ValueError):
        raise InputError(
            f"`{name}` must hold numbers. Try pd.to_numeric({name}, errors='coerce')."
        ) from None
    return pd.Series(series.to_numpy(), series.index)  # without the caller's attrs


def _check_choice(name: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"`{name}` must be one of {listing(choices)}, not {value!r}.")
