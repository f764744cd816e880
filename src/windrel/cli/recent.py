"""Read the latest observations for `windrel outlook --recent`."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.cli.finished import FinishedSite
from windrel.cli.flags import max_speed, reading_flags
from windrel.core import series
from windrel.core.errors import InputError, warn
from windrel.models.restoring import restorer_for
from windrel.site.cleaning import cleaned
from windrel.site.concepts import Site
from windrel.site.facts import Stated
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import Wanted
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_files


def recent_site(arguments: Namespace, done: FinishedSite, step_h: float) -> Site:
    """The observations as the model's own record was made: same step, clock and height."""
    files = expand(arguments.recent)
    facts = done.site.facts
    recent = cleaned(
        _read(files, arguments, done), Stated(kind=facts.kind, sampling=facts.sampling)
    )
    speed: pd.Series = recent.wind
    step = series.as_timedelta(step_h)
    if step_h < series.step_hours(speed) <= series.step_hours(done.record):
        # With a reference, the record is hourly and the model is the finer measurement's.
        warn("The observations were restored to 10-minute wind; finer ones would be sharper.")
        speed = restorer_for(speed, "measured", "mean", "land")(speed, np.random.default_rng(0))
    if series.step_hours(speed) > step_h * 1.001:
        raise InputError(
            f"{files[0].name} has a step of {series.step_hours(speed) * 60:g} minutes, but the "
            f"model's is {step_h * 60:g}. Give observations at that step or a finer one."
        )
    if series.step_hours(speed) < step_h * 0.999:
        warn(f"The observations were averaged to the model's step of {step_h * 60:g} minutes.")
        speed = series.averaged(speed.index, speed.to_numpy(), step)
    own: pd.Series = done.forecast_site.wind
    only_one_has_a_zone = (speed.index.tz is None) != (own.index.tz is None)
    if only_one_has_a_zone and facts.clock != recent.facts.clock:
        warn(
            f"The observations' clock ({recent.facts.clock}) was taken to be the "
            f"record's ({facts.clock})."
        )
    height = recent.facts.height or facts.sensor_height
    if height and facts.height and height != facts.height:
        warn(f"The observations were scaled from {height:g} m to the model's {facts.height:g} m.")
        speed = series.at_hub_height(speed, height, facts.height, done.study.turbine.shear)
    is_on_own_step = series.step_hours(speed) == series.step_hours(recent.wind)
    offset_s = recent.facts.stamp_offset_s if is_on_own_step else 0
    return recent._replace(wind=speed, facts=recent.facts._replace(stamp_offset_s=offset_s))


def _read(files: list[Path], arguments: Namespace, done: FinishedSite) -> series.Reading:
    """What the new file says of itself wins. The site's settings fill in what it leaves open."""
    keys = set(ReadOptions.model_fields) - {"resample"}
    as_the_site = done.spec.model_dump(include=keys, exclude_none=True)
    unit = as_the_site.pop("unit", "m/s")
    height = {"height": as_the_site.pop("height")} if "height" in as_the_site else {}
    zone = {"timezone": as_the_site["timezone"]} if "timezone" in as_the_site else {}
    ceiling = max_speed(arguments, done.study.max_speed)

    def read_with(settings: dict[str, Any]) -> series.Reading:
        options = ReadOptions(**settings | reading_flags(arguments))
        return read_files(files, options, ceiling, wanted=Wanted(usual_unit=unit))

    # The file may be laid out as the site's own is, or in another way.
    for settings in (as_the_site, as_the_site | height, zone):
        with suppress(InputError):
            return read_with(settings)
    return read_with(zone | height)
