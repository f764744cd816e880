"""The papers' conclusions, put to every suitable record. docs/papers.md has the outcome."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.measuring import Figure, sample
from benchmarks.series import FOLDER, read, ten_minute_records
from windrel.analyses.claims.compute import claims_table
from windrel.core.errors import collected_warnings
from windrel.study.loading import load_study, shipped_studies

IRISH_STATIONS = "ireland_stations_2017_hourly.csv.gz"


def ten_minute_sites() -> dict[str, pd.Series]:
    """One record for each site, so that no site counts twice."""
    found = {}
    for record in ten_minute_records().values():
        found.setdefault(record.site, record.speed)
    return found


def modelled_sites() -> dict[str, pd.Series]:
    """Hourly reanalyses, as both papers on rates use. Of neighbouring cells, one is taken."""
    found = {
        "sample mast": sample("merra2-ne"),
        "La Haute Borne": sample("turbine-merra2"),
        "New York Bight": sample("offshore"),
    }
    if FOLDER.is_dir():
        found["New York Bight"] = read("offshore_new_york_bight*", speed="speed")
        found["North Sea"] = read("offshore_north_sea*", speed="speed")
        found["Kelmarsh"] = read("kelmarsh_era5*")
        found["offshore lidar"] = read("offshore_lidar_merra2*")
        for name in ("Sistan", "Colorado", "Arabian Sea"):
            found[name] = read(f"power_ws50m_{name.lower().replace(' ', '_')}*")
    return found


def measured_sites() -> dict[str, pd.Series]:
    """Hourly means of the measurements. Ireland's stations share their weather, so one is taken."""
    found = {name: speed.resample("h").mean() for name, speed in ten_minute_sites().items()}
    if FOLDER.is_dir():
        found["Ireland"] = read(IRISH_STATIONS, speed="DUBLIN AIRPORT", unit="m/s")
    return found


def source_of(site: str, kind: str) -> str:
    if kind == "measured":
        return kind
    others = {"New York Bight": "ERA5", "Kelmarsh": "ERA5", "North Sea": "modelled"}
    return others.get(site, "MERRA-2")


def measure() -> Iterator[Figure]:
    hourly = {"modelled": modelled_sites(), "measured": measured_sites()}
    trials = [
        (paper, kind, hourly[kind]) for paper in ("mobility", "variability") for kind in hourly
    ]
    trials += [(paper, "measured", ten_minute_sites()) for paper in ("second-order", "indexed")]
    for paper, kind, records in trials:
        study = load_study(shipped_studies()[f"paper-{paper}"])
        settings = [study.setting(key) for key in ("generator", "options", "seed")]
        with collected_warnings():
            sites = [(site, speed, source_of(site, kind)) for site, speed in records.items()]
            table = claims_table(study.paper, sites, *settings)
        for claim, rows in table.dropna(subset="verdict").groupby("claim", sort=False):
            fails = (rows.verdict == "fails").sum()
            about = f"{len(rows)} {kind}, fails at {fails}, median {rows.value.median():.3g}"
            yield Figure(f"{claim} ({about}): holds at", rows.holds.sum())
            for remark, same in rows.groupby(rows.statement.str.partition(". ")[2]):
                if remark and paper != "second-order":
                    yield Figure(f"    {remark}", len(same))
