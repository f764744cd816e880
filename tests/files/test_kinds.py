"""Small files of our own, one of each kind that has been misread or refused."""

import gzip
import json
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support.data import hourly, outside, wind
from support.running import analysed
from windrel.core import limits
from windrel.core.errors import InputError, WindrelWarning
from windrel.sources.files.reader import read_series
from windrel.sources.files.table import numbers
from windrel.sources.files.units import UNITS

SPEEDS = wind(72, 3).to_numpy().round()
TIMES = pd.date_range("2020-01-13", periods=72, freq="h")
WRONG = wind(400)


def rows(pattern, head="", times=TIMES, speeds=SPEEDS):
    return head + "".join(
        pattern.format(t=t, v=v, n=int(v), tenths=int(v * 10), h=t.hour + 1) + "\n"
        for t, v in zip(times, speeds, strict=False)
    )


def read(tmp_path, content, **options):
    (tmp_path / "a.dat").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_series(tmp_path / "a.dat", **options)


ISD = '"1","{t:%FT%T}","FM-15","160,1,N,{tenths:04},1","+0100,1"\n'
'"1","{t:%FT%H}:21:00","FM-16","160,1,N,0400,1","+0100,1"'
LCD = "{station},{{t:%FT%H}}:52:00,FM-15,,{{n}}\n{station},{{t:%FT%H}}:59:00,SOD  ,30,"
LCD_HEAD = "STATION,DATE,REPORT_TYPE,DailyAverageWindSpeed,HourlyWindSpeed\n"
DAYS = pd.date_range("2020-01-13", periods=72)
KNOWN = {
    "isd-lite": (
        rows("{t:%Y %m %d %H}   -44   -83 10256   260{tenths:6}     4 -9999 -9999"),
        "m/s",
    ),
    "isd": (rows(ISD, '"STATION","DATE","REPORT_TYPE","WND","TMP"\n'), "m/s"),
    "isd lines": (
        rows(
            "010072530094846{t:%Y%m%d%H%M}4+41995-087934FM-15+0201KORD V0202601N{tenths:04}122000"
        ),
        "m/s",
    ),
    "lcd 1": (rows(LCD.format(station="72219013874"), LCD_HEAD), "mph"),
    "lcd 2": (rows(LCD.format(station="USW00013874"), LCD_HEAD), "m/s"),
    "gsod": (
        rows(
            "1,2,{t:%Y%m%d},50.1,{v},30.0,999.9",
            "STN---,WBAN,YEARMODA,TEMP,WDSP,MXSPD,GUST\n",
            DAYS,
        ),
        "knots",
    ),
    "gsod lines": (
        rows(
            "1 2  {t:%Y%m%d}  5.1 24  3.3 24  1010.1 24  999.9 24  9.9 24  {v} 24  30.0  999.9",
            "STN--- WBAN   YEARMODA  TEMP  DEWP  SLP  STP  VISIB  WDSP  MXSPD  GUST\n",
            DAYS,
        ),
        "knots",
    ),
    "meteostat": (
        rows(
            "{t},1,1,80,0,,200,{v},50,1010,,2",
            "time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco\n",
        ),
        "km/h",
    ),
    "dwd": (
        rows(
            "   44;{t:%Y%m%d%H};   10;  {v}; 200;eor", "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n"
        ),
        "m/s",
    ),
    "try": (
        rows(
            "3731500 2677500 {t.month} {t.day} {h} 2.0 258 {v} 6",
            "Art des TRY : Jahr\n  RW  HW MM DD HH t WR WG N\n***\n",
        ),
        "m/s",
    ),
    "meteoswiss": (
        rows(
            "BAS;{t:%d.%m.%Y %H:%M};{v};40;99",
            "station_abbr;reference_timestamp;fkl010h0;fkl010h1;fu3010h0\n",
        ),
        "m/s",
    ),
    "epw": (
        rows(
            "1995,{t.month},{t.day},{h},60,A7" + ",1" * 15 + ",{v},6,6",
            "LOCATION,X\nCOMMENTS 1,a\nDATA PERIODS,1,1\n",
        ),
        "m/s",
    ),
    "tmy3": (
        rows(
            "{t:%m/%d/%Y},{h:02}:00,0,{v},A,7",
            "1,X,AK,-9\nDate (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),Wspd (m/s),Wspd source,Wspd "
            "uncert (code)\n",
        ),
        "m/s",
    ),
    "sam": (
        rows(
            "9.5,0.95,173,{v}",
            "id,city,AR\nwords\nTemperature,Pressure,Direction,Speed\nC,atm,degrees,m/s\n50,50,50,50\n",
        ),
        "m/s",
    ),
    "open-meteo": (
        json.dumps(
            {
                "utc_offset_seconds": 0,
                "hourly_units": {"time": "iso8601", "wind_speed_10m": "kn"},
                "hourly": {
                    "time": list(TIMES.strftime("%FT%R")),
                    "wind_speed_10m": list(SPEEDS),
                    "wind_gusts_10m": list(SPEEDS * 2),
                },
            }
        ),
        "knots",
    ),
    "legend": (rows("{t},{v}", "wdsp:  -  Mean Wind Speed (kt)\n\ndate,wdsp\n"), "knots"),
    "long table": (
        rows(
            "{t},air_temperature,3.5,degC\n{t},wind_speed,{v},km/h\n{t},max(wind_speed_of_gust),44,km/h",
            "time,elementId,value,unit\n",
        ),
        "km/h",
    ),
    "hour of any name": (rows("{t:%F},{h},{v}", "date,HE,speed_m/s\n"), "m/s"),
    "day of year and hhmm": (
        rows("{t.year},{t.day_of_year},{t.hour}00,{v}", "Year,DOY,MST,speed_m/s\n"),
        "m/s",
    ),
    "no speeds": (
        rows(
            "{t},{v},1,2,3,4,5,6",
            "time,ws (m/s),ws_uncert,ws_q,ws_Source_Code,Wind Speed Dispersion (m/s),Z-wind "
            "(m/s),ws_count\n",
        ),
        "m/s",
    ),
    "speed and its components": (rows("{t},0,{v},{v}", "time,U50M,V50M,speed (m/s)\n"), "m/s"),
}


@pytest.mark.parametrize("kind", KNOWN)
def test_each_kind_is_read_with_no_option(tmp_path, kind):
    content, unit = KNOWN[kind]
    speed = read(tmp_path, content)
    np.testing.assert_allclose(speed, SPEEDS * UNITS[unit], atol=1e-8)
    assert not speed.attrs["unit_assumed"]


def test_a_typical_year_and_the_month_that_is_no_year(tmp_path):
    times = [
        t.replace(year=(2018, 2008, 2011)[t.month - 1])
        for t in pd.date_range("2001", "2001-03-09", freq="h")
    ]
    with pytest.warns(WindrelWarning, match="one typical year"):
        speed = read(tmp_path, rows("{t},{v}", "time,ws\n", times, wind(2_000)))
    assert len(speed) == speed.count() == len(times)
    named = read(tmp_path, KNOWN["try"][0], time="MM,DD,HH")
    assert named.index[0] == pd.Timestamp("2001-01-13 01:00")


def as_csv(speed, name="speed"):
    return speed.rename(name).rename_axis("time").to_csv()


TEN = wind(1_440, step="10min")
REFUSED = {
    "components of two heights": (rows("{t},-3,{v}", "time,u100,v10\n"), "two heights"),
    "negative values": (as_csv(WRONG - 5), "negative.*component"),
    "tenths": (as_csv((WRONG * 10).round()), "unit is likely wrong.*--unit '0.1 m/s'"),
    "km/h": (as_csv(WRONG * 3), "no site has.*--unit km/h"),
    "direction": (as_csv(hourly(np.arange(720) % 360)), "direction"),
    "a step that changes": (
        as_csv(pd.concat([TEN, hourly(WRONG, "2020-01-11")])),
        "from 10 to 60 minutes.*--resample 1h",
    ),
    "the other way": (
        as_csv(pd.concat([hourly(WRONG, "2019-12-01"), TEN])),
        "from 60 to 10 minutes.*--resample 1h",
    ),
    "lost minutes": (as_csv(TEN.set_axis(TEN.index.floor("h"))), "--repeated mean"),
    "calendar months": (as_csv(wind(40, step="MS")), "too coarse"),
    "year and month": ("year,month,speed\n2020,1,4\n2020,2,5\n", "too coarse"),
    "a dead top anemometer": (
        pd.DataFrame({"ws_40m": WRONG, "ws_80m": WRONG - 9}).rename_axis("time").to_csv(),
        "--speed ws_40m",
    ),
    "two questions": (
        rows("A,{t},{v},3\nB,{t},9,{v}", "turbine,time,ws_10m,ws_80m\n"),
        "--speed ws_80m",
    ),
    "two winds in a long table": (
        rows("{t},ws_10m,{v}\n{t},ws_80m,7", "time,variable,value\n"),
        "--where variable=ws_10m",
    ),
    "no wind in a long table": (
        rows("{t},rain,{v}", "time,element,value\n"),
        "None of its 'element'",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_cannot_be_wind_is_refused(tmp_path, kind):
    content, cause = REFUSED[kind]
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_averaging_keeps_both_parts_of_a_record_whose_step_changes(tmp_path):
    for kind in ("a step that changes", "the other way"):
        assert read(tmp_path, REFUSED[kind][0], resample="1h").count() == 640


def test_a_choice_that_discards_most_rows_is_refused(tmp_path):
    for rule in ("first", "drop"):
        with pytest.raises(InputError, match="would keep"):
            read(tmp_path, REFUSED["lost minutes"][0], repeated=rule)
    with pytest.raises(InputError, match="picks no row of the wind"):
        read(
            tmp_path, KNOWN["long table"][0], where={"elementId": "air_temperature"}, speed="value"
        )


def test_a_sparse_record_keeps_its_step(tmp_path):
    sparse = wind(20_000, step="10min").sample(1_000, random_state=3).sort_index()
    speed = read(tmp_path, as_csv(sparse))
    assert speed.attrs["step_minutes"] == 10 and speed.dropna().index.equals(sparse.index)


def netcdf(values=SPEEDS, time=None, attrs=None, **coords):
    time = {"units": "hours since 2020-01-13"} | (time or {})
    start, step = time.pop("start", 0), time.pop("step", 1)
    clock = {"time": ("time", start + step * np.arange(len(values), dtype=float), time)}
    dims = ("time", "lat", "lon")[: values.ndim]
    data = xr.Dataset(
        {"wind_speed": (dims, values, {"units": "m s-1"} | (attrs or {}))}, clock | coords
    )
    return bytes(data.to_netcdf(engine="scipy", encoding={"wind_speed": {"_FillValue": None}}))


@pytest.mark.parametrize(
    ("name", "attrs", "height"),
    [
        ("height", {"units": "m"}, 137),
        ("altitude", {"units": "m"}, None),
        ("level", {}, None),
        ("level", {"units": "hPa"}, None),
        ("z", {"units": "m", "standard_name": "altitude"}, None),
    ],
)
def test_only_a_height_above_ground_is_a_height(tmp_path, name, attrs, height):
    assert read(tmp_path, netcdf(**{name: ((), 137.0, attrs)})).attrs["height"] == height


def test_valid_ranges_and_default_fill_values_are_gaps(tmp_path):
    packed = np.append(SPEEDS * 100, [4_500, -32_767]).astype("i2")
    for attrs, count in (
        ({"valid_range": np.array([0, 4_000], "i2")}, 72),
        ({"valid_max": 40.0}, 72),
        ({}, 73),
    ):
        speed = read(tmp_path, netcdf(packed, attrs=attrs | {"scale_factor": 0.01}))
        assert (speed.count(), speed.attrs["n_discarded"]) == (count, 0)


@pytest.mark.parametrize(
    ("calendar", "count", "last"),
    [
        ("noleap", 730, "2053-12-31"),
        ("360_day", 720, "2053-12-30"),
        ("all_leap", 731, "2053-12-31"),
    ],
)
def test_the_calendars_of_climate_models(tmp_path, calendar, count, last):
    days = 2 * {"noleap": 365, "360_day": 360, "all_leap": 366}[calendar]
    speed = read(
        tmp_path,
        netcdf(wind(days).to_numpy(), {"units": "days since 2052-01-01", "calendar": calendar}),
    )
    assert (speed.count(), speed.index[-1]) == (count, pd.Timestamp(last))


def test_an_ancient_origin_and_an_offset(tmp_path):
    ancient = read(
        tmp_path, netcdf(time={"units": "hours since 1-1-1 00:00:0.0", "start": 17_067_072})
    )
    assert ancient.index[0] == pd.Timestamp("1948-01-01")  # as in NCEP's reanalysis
    ahead = read(
        tmp_path, netcdf(time={"units": "hours since 2020-01-13 02:00:00 +02:00"}), timezone="UTC+2"
    )
    assert ahead.index[0] == pd.Timestamp("2020-01-13", tz="UTC")


def test_the_nearest_point_of_a_grid(tmp_path):
    content = netcdf(
        SPEEDS[:, None, None] * np.array([[0.5, 1], [0.7, 0.8]]), lat=[50, 50.5], lon=[5, 5.625]
    )
    with pytest.warns(WindrelWarning, match="nearest lon to 5.7 was read: 5.625"):
        np.testing.assert_allclose(read(tmp_path, content, where="lat=50.1;lon=5.7"), SPEEDS)
    with pytest.raises(InputError, match="finds no lat"):
        read(tmp_path, content, where="lat=60;lon=5.7")


def test_serials_in_a_1904_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.epoch = datetime(1904, 1, 1)
    for row in (["time", "speed"], [42_369, 4], [42_369.5, 5]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_series(tmp_path / "a.xlsx").index[0] == pd.Timestamp("2020-01-01")


def test_a_huge_gzip_is_refused_without_being_kept(tmp_path, monkeypatch):
    import tracemalloc

    content = gzip.compress(b"0" * 10**7) * 40
    monkeypatch.setattr(limits, "FILE_BYTES", 3 * 10**8)
    tracemalloc.start()
    with pytest.raises(InputError, match="Unpacked"):
        read(tmp_path, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * 10**8


MORE = {"sam.srw": {"height": 80}, "windcube_v2.sta": {"height": 110}}


def test_the_further_real_files():
    expected = json.loads(outside("userfiles", "more", "expected.json").read_text())["files"]
    for name, right in expected.items():
        if right.get("step_minutes"):
            facts = read_series(outside("userfiles", "more", name), **MORE.get(name, {})).attrs
            keys = ("n_valid", "mean", "step_minutes")
            assert [facts[key] for key in keys] == pytest.approx([right[key] for key in keys]), name
            assert (
                not facts["unit_assumed"]
                and facts["coverage"] > 0.8
                and "solar" not in facts["clock"]
            )
    with pytest.raises(InputError, match="too coarse"):
        read_series(outside("userfiles", "more", "merra2_monthly"))


def test_an_assumed_unit_is_said_beside_the_headline(tmp_path):
    (tmp_path / "a.csv").write_text(as_csv(WRONG))
    analysed(tmp_path, sites=[{"file": "a.csv"}], analyses=["stops"], figures=True, plots=[])
    assert (
        "so m/s was assumed. If that is wrong"
        in (tmp_path / "results/study/report.html").read_text()
    )


def test_power_as_a_spreadsheet_shows_it():
    cells = ["1.037,58", "1 037,5", "-1'037", "0,23-", "(0,5)", "12,5", "1.2.3"]
    np.testing.assert_equal(
        numbers(pd.Series(cells)), [1037.58, 1037.5, -1037, -0.23, -0.5, 12.5, np.nan]
    )
