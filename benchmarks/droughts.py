"""Synthetic years against real droughts, thin air against windpowerlib, and a large region."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import windrel
from benchmarks.measuring import Figure, sample
from benchmarks.scale import study, write_records
from benchmarks.series import FOLDER, long_records, read
from benchmarks.watching import watched
from windrel.analyses.droughts import LEADING
from windrel.analyses.planning.synthetic import synthetic_series
from windrel.core.errors import collected_warnings
from windrel.site.output import output_kw
from windrel.sources.curves.catalogue import catalogue_curve
from windrel.sources.curves.density import in_air_of

SPACE = windrel.StateSpace()
TURBINE = "V90/2000"
THIN_AIR = 1.03  # kg/m3, on the Colorado plains


def synthetic_years() -> Iterator[Figure]:
    """The model is fitted on the first half of each record, and judged on the second."""
    curve = catalogue_curve(TURBINE)

    def droughts(speed: pd.Series) -> pd.DataFrame:
        return windrel.find_droughts(output_kw(curve, SPACE, speed) / curve.rated_kw)

    tables = []
    for name, speed in long_records().items():
        first, second = speed[: len(speed) // 2], speed[len(speed) // 2 :]
        with collected_warnings():
            model = windrel.SemiMarkovModel.fit(first, SPACE, "seasonal")
        made = droughts(synthetic_series(first, model, pd.Timestamp("2001"), 100 * 8_766, 0))
        real = droughts(second).assign(synthetic=made.yearly_h, counted=droughts(first).yearly_h)
        tables.append(real)
        row = real.query(LEADING).iloc[0]
        yield Figure(
            f"{name}: a usual year's drought, synthetic over real", row.synthetic / row.yearly_h
        )
    table = pd.concat(tables)
    for source in ("synthetic", "counted"):
        inside = table[source].between(table.yearly_lower, table.yearly_upper)
        error = np.log(table[source] / table.yearly_h)
        yield Figure(
            f"{source}: share of {len(table)} figures within the real range", inside.mean()
        )
        yield Figure(f"{source}: root mean square of the log ratio", np.sqrt((error**2).mean()))


def thin_air() -> Iterator[Figure]:
    from windpowerlib.power_output import power_curve_density_correction

    speed = read("power_ws50m_colorado*") if FOLDER.is_dir() else sample("merra2-ne")
    curve = catalogue_curve(TURBINE)
    plain = output_kw(curve, SPACE, speed).mean()
    ours = output_kw(in_air_of(curve, THIN_AIR), SPACE, speed).mean()
    speeds = pd.Series([*curve.speed, 25])
    power = pd.Series([*curve.power_kw, curve.power_kw[-1]])
    peer = power_curve_density_correction(speed, speeds, power, speed * 0 + THIN_AIR)
    yield Figure("energy without the air's density, over that with it", plain / ours)
    yield Figure(
        "ours over windpowerlib's", ours / peer.where(speed.between(3, 25), 0).mean(), 0.97, 1.03
    )


def region() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_records(folder)
        curve = ", power_curve: {rated_speed: 12, rated_power_kw: 2000}"
        runs = [watched(folder, *study(folder, sites, "droughts", curve)) for sites in (100, 1_000)]
    few, many = (next(job for job in jobs if job.log == "find_droughts") for _, jobs in runs)
    yield Figure("the droughts of 1,000 sites of 18 years, s", many.seconds)
    yield Figure("their time over that of 100", many.seconds / few.seconds, at_most=11)
    yield Figure("the whole run's time over that of 100", runs[1][0] / runs[0][0], at_most=11)
    yield Figure(
        "peak memory of any process, MB", max(job.megabytes for job in runs[1][1]), at_most=1_000
    )


def measure() -> Iterator[Figure]:
    yield from synthetic_years()
    yield from thin_air()
    yield from region()
