"""MERRA-2 as people download it: granules in folders, and exports of single components."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support.data import outside
from support.running import analysed
from windrel import InputError, WindrelWarning, read_series
from windrel.core.errors import collected_warnings

U, V = np.random.default_rng(0).normal(4, 3, (2, 72)).round(2)
SPEED = np.hypot(U, V)
TIMES = pd.date_range("2020-01-01 00:30", periods=72, freq="h")


def granule(folder, day, names=("U50M", "V50M"), place=(41, -110), has_time=True):
    hours = slice(24 * day, 24 * day + 24)
    values = {name: V if name[0] == "V" else U for name in names}
    unit = "W m-2" if names[0] == "SWGDN" else "m s-1"
    dataset = xr.Dataset(
        {
            name: (("time", "lat", "lon"), part[hours, None, None], {"units": unit})
            for name, part in values.items()
        },
        {"time": TIMES[hours], "lat": [place[0]], "lon": [place[1]]},
    )
    date = f"2020-01-{day + 1:02}"
    dataset.attrs = {"RangeBeginningDate": date, "RangeEndingDate": date}
    dataset.attrs |= {"ShortName": "M2T1NXSLV", "Filename": "MERRA2_400.tavg1_2d_slv_Nx.nc4"}
    folder.mkdir(parents=True, exist_ok=True)
    dataset = dataset if has_time else dataset.drop_vars("time")
    dataset.to_netcdf(folder / f"{names[0]}.{date}.nc4")


def export(folder, name, heading):
    rows = pd.Series(U if name == "U50M" else V, TIMES).to_csv(header=False)
    (folder / f"{name}.csv").write_text(heading + rows)


def read(path, **options):
    with collected_warnings() as notes:
        speed = read_series(path, **options)
    return speed, " ".join(notes)


def assert_whole(speed):
    np.testing.assert_allclose(speed, SPEED, rtol=1e-6)
    assert speed.index[0].tz_localize(None) == TIMES[0] and speed.attrs["height"] == 50


def test_files_without_wind_are_passed_over_with_a_note(tmp_path):
    for day in range(3):
        granule(tmp_path, day)
        granule(tmp_path, day, names=["SWGDN"])
    (tmp_path / "README.pdf").write_bytes(b"%PDF-1.4\n\0\0")
    (tmp_path / "links.txt").write_text("http://127.0.0.1/a.nc4\nhttp://127.0.0.1/b.nc4\n")
    speed, notes = read(tmp_path)
    assert_whole(speed)
    assert "5 files of 8 gave no wind record" in notes
    with pytest.raises(InputError, match="PDF"):
        read(tmp_path / "README.pdf")


@pytest.mark.parametrize("has_time", [True, False])
def test_granules_in_folders_of_months_even_with_no_time_axis(tmp_path, has_time):
    for day in range(3):
        granule(tmp_path / "2020" / f"{day:02}", day, has_time=has_time)
    assert_whole(read(tmp_path)[0])


@pytest.mark.parametrize("names", [[("U50M", "V50M")] * 2, [["U50M"], ["V50M"]]])
def test_files_of_two_cells_are_refused_with_both_places(tmp_path, names):
    granule(tmp_path, 0, names[0])
    granule(tmp_path, len(names[0]) - 1, names[1], place=(35, -115))
    with pytest.raises(InputError, match=r"41 N 110 W.*35 N 115 W"):
        read(tmp_path)


@pytest.mark.parametrize("named", [{}, {"u": "U50M", "v": "mean_M2T1NXSLV_5_12_4_V50M"}])
def test_the_portal_exports_each_component_to_a_file(tmp_path, named):
    for name in ("U50M", "V50M"):
        box = 'User Bounding Box:,"1.6, 53.8, 2, 54.2"\n,\n'
        export(tmp_path, name, f"{box}time,mean_M2T1NXSLV_5_12_4_{name}\n")
    speed, notes = read(tmp_path, **named)
    assert_whole(speed)
    assert speed.attrs["coordinates"] == pytest.approx([54, 1.8]) and not notes


def test_the_time_series_service_names_the_variable_and_the_place_in_its_header(tmp_path):
    def heading(name, lat):
        facts = f"param_short_name,{name}\nunit,m s-1\nlat,{lat}\nlon,-110.0\n"
        return f"prod_name,M2T1NXSLV.5.12.4\n{facts}\nTimestamp (UTC),Data\n"

    export(tmp_path, "U50M", heading("U50M", 41.0))
    export(tmp_path, "V50M", heading("V50M", 41.0))
    speed, _ = read(tmp_path)
    assert_whole(speed)
    assert speed.attrs["coordinates"] == [41, -110]
    export(tmp_path, "V50M", heading("V50M", 35.0))
    with pytest.raises(InputError, match="35 N 110 W"):
        read(tmp_path)


def test_the_height_and_the_place_in_a_header_of_renewables_ninja(tmp_path):
    settings = '{"params": {"lat": "55.5", "lon": "15.75", "height": "130", "raw": "true"}}'
    rows = pd.DataFrame({"time": TIMES, "wind_speed": SPEED}).to_csv(index=False)
    (tmp_path / "a.csv").write_text(
        f"# Units: time in UTC, wind_speed in m/s\n# {settings}\n{rows}"
    )
    facts = read(tmp_path / "a.csv")[0].attrs
    assert (facts["height"], facts["coordinates"]) == (130, [55.5, 15.75])


def test_a_height_that_contradicts_the_file_gets_a_warning(tmp_path):
    granule(tmp_path, 0)
    with pytest.warns(WindrelWarning, match="`height` is 80 m, but the file says .* 50 m"):
        read_series(tmp_path, height=80)


@pytest.mark.parametrize(("place", "surface"), [((39.5, -73.75), "sea"), ((41, -110), "land")])
def test_the_files_own_place_is_the_sites(tmp_path, place, surface):
    for day in range(3):
        granule(tmp_path / "days", day, place=place)
    site = analysed(tmp_path, sites=[{"file": "days"}], analyses=["markov"])["sites"].iloc[0]
    assert (site.lat, site.lon, site.surface, site.kind) == (*place, surface, "modelled")


@pytest.mark.parametrize(
    ("name", "options", "count", "mean"),
    [
        ("giovanni-portal", {}, 24, 8.1875),
        ("download-folder", {"where": {"lat": 41, "lon": -110}}, 72, 9.0787),
        ("by-month", {}, 72, 9.0787),
        ("no-time-axis", {}, 72, 9.0787),
    ],
)
def test_real_downloads(name, options, count, mean):
    """The right answers were worked out with xarray and numpy."""
    speed, _ = read(outside("userfiles", "merra2", name), **options)
    assert (speed.count(), speed.mean()) == (count, pytest.approx(mean, abs=1e-4))
