"""Power, waves and a status from other files, and formats however they were saved."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from test_kinds import DAYS, KNOWN, LCD, LCD_HEAD, rows

from support.data import hourly, outside, wind
from support.running import analysed, windrel
from windrel import InputError, read_series
from windrel.core.companions import on_steps_of
from windrel.core.errors import collected_warnings
from windrel.sources.files.known import FORMATS

STAMP = "{t:%Y-%m-%d %H:%M}"
TABLES = {name: KNOWN[name][0] for name in ("isd", "lcd 1", "lcd 2", "gsod", "meteostat")} | {
    "gsodr": rows(
        "1-2,{t:%Y-%m-%d},{t:%j},{v},30,1.2", "STNID,YEARMODA,YDAY,WDSP,MXSPD,EA\n", DAYS
    ),
    "meteostat daily": rows(
        "{t:%Y-%m-%d},5,1,80,0,0,{v},50", "time,temp,tmin,rhum,prcp,snwd,wspd,wpgt\n", DAYS
    ),
    "ndbc": rows("{t:%Y,%m,%d,%H,%M},200,{v},30", "#YY,MM,DD,hh,mm,WDIR,WSPD,GST\n"),
    "dwd hourly": rows("44,{t:%Y%m%d%H},10,{v},200", "STATIONS_ID,MESS_DATUM,QN_3,F,D\n"),
    "dwd 10-minute": rows("44,{t:%Y%m%d%H%M},3,{v},200", "STATIONS_ID,MESS_DATUM,QN,FF_10,DD_10\n"),
    "try": rows("1,2,{t:%m,%d},{h},5,200,{v},8", "RW,HW,MM,DD,HH,t,WR,WG,N\n"),
    "swiss m/s": rows("SMA," + STAMP + ",{v}", "station_abbr,reference_timestamp,fkl010h0\n"),
    "swiss km/h": rows("SMA," + STAMP + ",{v}", "station_abbr,reference_timestamp,fu3010h0\n"),
    "met eireann": rows(STAMP + ",0,0.1,{n},200", "date,ind,rain,wdsp,wddir\n"),
    "tmy3": rows("{t:%m/%d/%Y},{h:02}:00,{v}", "Date (MM/DD/YYYY),Time (HH:MM),Wspd (m/s)\n"),
    "pvgis": rows("{t:%Y%m%d:%H%M},5,{v}", "time,T2m,WS10m\n"),
    "solaranywhere": rows("{t:%m/%d/%Y %H:%M},{v}", "ObservationTime(LST),Wind Speed (m/s)\n"),
    "knmi": rows("260,{t:%Y%m%d},{h},200,{tenths}", "STN,YYYYMMDD,HH,DD,FH\n"),
    "nora3": rows(STAMP + ",{v},,", "time,wind_speed_100m,wind_speed_250m,wind_speed_750m\n"),
    "power": rows("{t:%Y,%m,%d,%H},{v}", "YEAR,MO,DY,HR,WS50M\n"),
    "giovanni": rows(
        STAMP + ",{v},0", "time,mean_M2T1NXSLV_5_12_4_U50M,mean_M2T1NXSLV_5_12_4_V50M\n"
    ),
    "open-meteo": rows(STAMP + ",{v}", "time,wind_speed_100m (km/h)\n"),
    "siemens": rows(STAMP + ",1,{v}", "TimeStamp,wtc_SecAnemo_mean,wtc_AcWindSp_mean\n"),
    "sdwpf": rows("1,{t:%j},{t:%H:%M},{v}", "TurbID,Day,Tmstamp,Wspd\n"),
    "greenbyte": rows(
        STAMP + ",{v},1,5",
        'Date and time,Wind speed (m/s),"Wind speed, Standard deviation (m/s)",'
        "Long Term Wind (m/s)\n",
    ),
}
TO_METRES_PER_SECOND = {"lcd 1": 0.44704, "gsod": 1852 / 3600, "met eireann": 1852 / 3600}
TO_METRES_PER_SECOND |= dict.fromkeys(
    ["meteostat", "meteostat daily", "swiss km/h", "open-meteo"], 1 / 3.6
)
SAVERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "index.csv": lambda frame, path: frame.to_csv(path),
    "xlsx": lambda frame, path: frame.to_excel(path),
    "parquet": lambda frame, path: frame.to_parquet(path),
}


def resaved(folder, text, form):
    SAVERS[form](pd.read_csv(io.StringIO(text)), folder / f"a.{form}")
    with collected_warnings():
        return read_series(folder / f"a.{form}")


@pytest.mark.parametrize("form", SAVERS)
@pytest.mark.parametrize("kind", TABLES)
def test_a_known_format_is_known_however_it_was_saved(tmp_path, kind, form):
    speed = resaved(tmp_path, TABLES[kind], form)
    expected = wind(72, 3).round() * TO_METRES_PER_SECOND.get(kind, 1)
    np.testing.assert_allclose(speed.dropna(), expected, rtol=1e-4)
    assert speed.attrs["recognised_as"] and not speed.attrs["unit_assumed"]


def test_that_covers_every_format_that_has_a_heading(tmp_path):
    tested = {resaved(tmp_path, text, "csv").attrs["recognised_as"] for text in TABLES.values()}
    no_tables = {"NOAA ISD-lite", "EnergyPlus EPW", "SAM wind resource", "Open-Meteo JSON"}
    assert {known.name for known in FORMATS} - tested == no_tables | {"NOAA LCD"}


def test_two_versions_that_nothing_tells_apart_are_asked_about(tmp_path):
    with pytest.raises(InputError, match=r"m/s, mph.*--unit"):
        resaved(tmp_path, rows(LCD.format(station="here"), LCD_HEAD), "parquet")


@pytest.mark.parametrize(
    ("start", "step", "values", "expected"),
    [
        ("00:26", "30min", [1, 3, 5, 7, 9, 11], [2, 6, 10, np.nan]),
        ("00:02", "h", [1, 2, 3], [1, 2, 3, np.nan]),
        ("00:00", "3h", [1, 2], [1, 1, 1, 2]),
    ],
)
def test_waves_on_other_stamps_and_steps(start, step, values, expected):
    waves = hourly(values, f"2020-01-01 {start}", step)
    np.testing.assert_array_equal(on_steps_of(hourly([5] * 4), waves, "waves"), expected)


def netcdf(folder, units="hours since 2020-01-01", flags=(), **attrs):
    speed = wind(50).to_numpy()
    variables = {"WSPD": ("time", speed, {"units": "m s-1"} | attrs)}
    if flags:
        variables["WSPD_QC"] = ("time", (np.arange(50) < 7).astype("i1") * 4, dict(flags))
    xr.Dataset(variables, {"time": ("time", np.arange(50), {"units": units})}).to_netcdf(
        folder / "a.nc", engine="h5netcdf"
    )
    with collected_warnings():
        return read_series(folder / "a.nc")


@pytest.mark.parametrize("origin", ["2020-01-01 06", "2020-01-01  06:00:00", "2020-1-1T6"])
def test_the_hour_of_a_time_origin(tmp_path, origin):
    assert netcdf(tmp_path, f"hours since {origin}").index[0] == pd.Timestamp("2020-01-01 06:00")


@pytest.mark.parametrize("attrs", [{"valid_min": "0", "valid_max": "8."}, {"valid_range": "0,8"}])
def test_a_valid_range_as_text(tmp_path, attrs):
    assert netcdf(tmp_path, **attrs).count() == (wind(50) <= 8).sum()


@pytest.mark.parametrize("codes", [{"flag_values": [0, 4]}, {"flag_masks": [1, 4]}])
def test_values_that_are_flagged_as_bad_are_gaps(tmp_path, codes):
    flags = codes | {"flag_meanings": "good_data bad_data"}
    assert netcdf(tmp_path, flags=flags, ancillary_variables="WSPD_QC").count() == 43


@pytest.mark.parametrize(
    ("words", "right"),
    [
        ("turbit_1.csv.gz", {"n_valid": 13_103, "mean": 5.788}),
        ("sdwpf.csv --where TurbID=1", {"n_valid": 287, "mean": 4.94}),
        ("cmems_61198.nc", {"n_valid": 635, "waves_valid": 668, "waves_mean": 0.828}),
        ("cmems_two_depths.nc --where DEPTH=1", {"n_valid": 635, "waves_valid": 668}),
        ("wind_hourly.csv buoy_26.csv --waves hs", {"mean": 9.123, "waves_matched": 1}),
        ("cds.zip --where lat=54.25;lon=6.25", {"mean": 9.123, "waves_valid": 744}),
        (
            "tblSCTurbine.csv tblSCTurGrid.csv --power wtc_ActPower_mean --where StationId=2304510",
            {"mean": 4.89, "power_valid": 1_500},
        ),
    ],
)
def test_real_files(words, right):
    folder = outside("userfiles", "farms-and-curves")
    facts = json.loads(windrel(folder, "inspect", *words.split(), "--json").stdout)
    assert {key: facts[key] for key in right} == pytest.approx(right, abs=0.005)


def test_each_turbine_of_an_archive_with_its_logs(tmp_path):
    archive = str(outside("userfiles", "farms-and-curves", "greenbyte.zip"))
    site = {"file": archive, "each": "turbine", "power": "Power", "status": archive}
    results = analysed(tmp_path, sites=[site], analyses=["stops"])
    assert results.sites == ["Farm 01", "Farm 02"] and len(results["turbine_availability"]) == 2
    assert results["sites"]["mean"][0] == pytest.approx(4.988, abs=1e-3)


def test_a_job_with_no_wind_limit_needs_only_waves(tmp_path):
    waves = wind(3_000) / 5
    waves.rename("hs").rename_axis("time").to_csv(tmp_path / "waves.csv")
    job = {"name": "Transfer", "duration_h": 1, "max_wave": 1.5}
    results = analysed(
        tmp_path, sites=[{"file": "waves.csv"}], planning={"jobs": [job]}, figures=True
    )
    assert results["access"].observed_probability[0] == pytest.approx((waves[:744] < 1.5).mean())
    assert "Transfer" in (results.folder.parent / "report.html").read_text()


def test_two_columns_with_a_decimal_comma_in_every_row(tmp_path):
    lines = [f"2020-03-13 {hour:02}:00;{hour + 1},25" for hour in range(12)]
    (tmp_path / "a.csv").write_text("\n".join(["time;speed", *lines]))
    np.testing.assert_allclose(read_series(tmp_path / "a.csv"), np.arange(12) + 1.25)
