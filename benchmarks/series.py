"""Long real records that the project does not ship. docs/benchmarks.md lists them.

WINDREL_BENCH_SERIES names their folder. Without it, only the bundled samples are used.
"""

import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.measuring import sample
from windrel import read_series
from windrel.core.errors import collected_warnings
from windrel.core.storage import bundled

FOLDER = Path(os.environ.get("WINDREL_BENCH_SERIES", bundled().parent / "shared" / "series"))


class Measured(NamedTuple):
    """A 10-minute record. Those of one `site` are held out together."""

    site: str
    speed: pd.Series


class Paired(NamedTuple):
    measured: pd.Series
    reanalysis: pd.Series
    surface: str


def read(pattern: str, **options) -> pd.Series:
    with collected_warnings():
        return read_series(FOLDER / pattern, **options)


@cache
def turbines() -> dict[str, pd.DataFrame]:
    """The `speed` and `power_kw` of real turbines, every 10 minutes."""
    if not FOLDER.is_dir():
        frames = {"R80711": pd.read_parquet(bundled("resources", "samples", "turbine.parquet"))}
    else:
        farm = pd.read_parquet(FOLDER / "la_haute_borne_scada_10min.parquet")
        frames = dict(list(farm.groupby("turbine")))
        for name in ("Kelmarsh", "Penmanshiel"):
            frames[name] = pd.read_parquet(FOLDER / f"{name.lower()}_scada_10min.parquet")
    return {
        name: rows.set_index("time").tz_localize(None).asfreq("10min")
        for name, rows in frames.items()
    }


@cache
def ten_minute_records() -> dict[str, Measured]:
    found = {"sample mast": Measured("sample mast", sample("mast"))}
    for name, rows in turbines().items():
        found[name] = Measured("La Haute Borne" if name.startswith("R8") else name, rows.speed)
    if FOLDER.is_dir():
        for cup in ("24m_a", "24m_b", "37m_a", "37m_b"):
            found[f"Mt Tom {cup}"] = Measured("Mt Tom", read("*mt_tom*", speed=f"speed_{cup}"))
        for name in ("bReeze", "DWD", "La Ventosa", "offshore lidar"):
            found[name] = Measured(name, read(f"tenmin_{name.lower().replace(' ', '_')}*"))
    return found


@cache
def paired_sites() -> dict[str, Paired]:
    measured = {name: each.speed for name, each in ten_minute_records().items()}
    found = {
        "sample mast": Paired(measured["sample mast"], sample("merra2-ne"), "land"),
        "La Haute Borne": Paired(measured["R80711"], sample("turbine-merra2"), "land"),
    }
    if FOLDER.is_dir():
        found["Kelmarsh"] = Paired(measured["Kelmarsh"], read("kelmarsh_era5*"), "land")
        lidar = measured["offshore lidar"]
        found["offshore lidar"] = Paired(lidar, read("offshore_lidar_merra2*"), "sea")
    return found


@cache
def long_records() -> dict[str, pd.Series]:
    """Reanalyses of 17 years or more."""
    found = {name: sample(name) for name in ("merra2-ne", "merra2-sw", "turbine-merra2")}
    if FOLDER.is_dir():
        found["La Haute Borne ERA5"] = read("la_haute_borne_era5*")
        for name in ("new_york_bight", "north_sea"):
            found[name] = read(f"offshore_{name}*", speed="speed")
    return found
