"""Real files as users bring them, against model-labelled right answers."""

import json

import pandas as pd
import pytest

from support.data import outside
from windrel import InputError, read_series

READABLE = {
    "nasa_power_hourly.csv": {},
    "windpro_columns_mixed_dates.csv": {},
    "windographer_style_mph.csv": {},
    "nrg_symphoniepro.txt": {},
    "campbell_toa5_mph.dat": {},
    "ndbc_stdmet_realtime.txt": {},
    "dwd_10min.txt": {},
    "knmi_hourly.txt": {},
    "open_meteo_kmh.csv": {},
    "inmet_decimal_comma.csv": {},
    "era5_four_points.nc": {"where": {"lat": 55.75, "lon": 7.75}},
    "merra2_uv_several_points.csv": {"where": "latitude=48,longitude=5"},
    "dst_offsets_two_header_rows.csv": {"speed": 7},
}


@pytest.mark.parametrize(("name", "options"), READABLE.items())
def test_the_expected_result(name, options):
    expected = json.loads(outside("userfiles", "expected.json").read_text())["files"][name]
    path = outside("userfiles", name)
    before = path.read_bytes()
    speed = read_series(path, **options)
    assert (speed.count(), (speed == 0).sum()) == (expected["valid_count"], expected["zero_count"])
    assert [speed.mean(), speed.min(), speed.max()] == pytest.approx(
        [expected[f"{key}_ms"] for key in ("mean", "min", "max")], abs=2e-6
    )
    assert speed.index[0] == pd.Timestamp(expected["first_timestamp"])
    assert speed.index[-1] == pd.Timestamp(expected["last_timestamp"])
    assert speed.attrs["step_minutes"] * 60 == expected["step_seconds"]
    assert (speed.attrs["unit"], speed.attrs["n_discarded"]) == (expected["unit"], 0)
    if not options:
        assert speed.attrs["speed_column"] == expected["speed_column"]
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("name", "options", "question"),
    [
        (
            "renewables_ninja_power_only.csv",
            {},
            "No column looks like a mean wind speed.*electricity.*--speed",
        ),
        ("era5_four_points.nc", {}, "several points.*55.75, 55.5.*--where"),
        ("merra2_uv_several_points.csv", {}, "stacks 4 series.*lat=48.5;lon=5.625.*--where"),
        ("dst_offsets_two_header_rows.csv", {}, "'wind_speed 10', 'wind_speed 80'.*--speed"),
        ("kelmarsh_scada.xlsx", {}, "stacks 6 series.*KWF6.*--where"),
        ("kelmarsh_scada.xlsx", {"where": {"Alternative Title": "KWF1"}}, "72 repeated.*AM and PM"),
    ],
)
def test_the_expected_question(name, options, question):
    with pytest.raises(InputError, match=question):
        read_series(outside("userfiles", name), **options)


def test_power_files_keep_their_solar_clock():
    speed = read_series(outside("userfiles", "nasa_power_hourly.csv"))
    assert (speed.index.tz, speed.attrs["clock"]) == (None, "local solar time")


@pytest.mark.parametrize(
    ("name", "options", "count", "mean"),
    [
        ("power_ws50m_arabian_sea_offshore_2020_2024.csv.gz", {}, 43_848, 5.593),
        ("tenmin_dwd_05705_2020.txt.gz", {}, 52_695, 3.336),
        ("tenmin_mt_tom_1999_2002.csv.gz", {"speed": "speed_37m_a"}, 98_161, 5.844),
    ],
)
def test_long_records(name, options, count, mean):
    speed = read_series(outside("series", name), **options)
    assert (speed.count(), round(speed.mean(), 3)) == (count, mean)
