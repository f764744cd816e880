"""Read the latest observations for `windrel outlook --recent`."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.account.stored import facts_of
from windrel.cli.finished import FinishedSite
from windrel.cli.flags import max_speed, reading_flags
from windrel.core import series
from windrel.core.errors import InputError, warn
from windrel.models.restoring import restorer_for
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import Wanted
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_record


def recent_observations(arguments: Namespace, done: FinishedSite, step_h: float) -> pd.Series:
    """The observations as the model's own record was made: same step, clock and height."""
    files = expand(arguments.recent)
    record = _read(files, arguments, done)
    speed = record.speed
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
    facts = facts_of(done.stored)
    if "lag_h" in facts:
        facts = facts["measurement"]
    only_one_has_a_zone = (speed.index.tz is None) != (done.observations.index.tz is None)
    if only_one_has_a_zone and facts["clock"] != record.facts["clock"]:
        warn(
            f"The observations' clock ({record.facts['clock']}) was taken to be the "
            f"record's ({facts['clock']})."
        )
    height = record.facts["height"] or facts["height"]
    wanted = facts.get("hub_height") or facts["height"]
    if height and wanted and height != wanted:
        warn(f"The observations were scaled from {height:g} m to the model's {wanted:g} m.")
        speed = series.at_hub_height(speed, height, wanted, done.study.turbine.shear)
    return speed


def _read(files: list[Path], arguments: Namespace, done: FinishedSite) -> series.Record:
    """What the new file says of itself wins. The site's settings fill in what it leaves open."""
    keys = set(ReadOptions.model_fields) - {"resample"}
    as_the_site = done.site.model_dump(include=keys, exclude_none=True)
    unit = as_the_site.pop("unit", "m/s")
    height = {"height": as_the_site.pop("height")} if "height" in as_the_site else {}
    zone = {"timezone": as_the_site["timezone"]} if "timezone" in as_the_site else {}
    ceiling = max_speed(arguments, done.study.max_speed)

    def read_with(settings: dict[str, Any]) -> series.Record:
        options = ReadOptions(**settings | reading_flags(arguments))
        return read_record(files, options, ceiling, wanted=Wanted(usual_unit=unit))

    # The file may be laid out as the site's own is, or in another way.
    for settings in (as_the_site, as_the_site | height, zone):
        with suppress(InputError):
            return read_with(settings)
    return read_with(zone | height)
