import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support.data import wind, write_wind
from windrel import InputError, WindrelWarning, read_series
from windrel.core import limits


@pytest.fixture
def read(tmp_path):
    def read_text(content, **options):
        (tmp_path / "wind.csv").write_text(content, encoding="utf-8")
        return read_series(tmp_path / "wind.csv", **options)

    return read_text


def rows(values, start="2020-01-13", step="h", form="%Y-%m-%d %H:%M"):
    times = pd.date_range(start, periods=len(values), freq=step).strftime(form)
    return "".join(f"{time},{value}\n" for time, value in zip(times, values, strict=True))


def values(series):
    return [None if np.isnan(value) else round(value, 6) for value in series]


# Each holds 4 and 5 m/s, on 13 January 2020 at 23:00 and an hour later.
LAYOUTS = {
    "no header": "2020-01-13 23:00,4\n2020-01-14 00:00,5\n",
    "speed first": "WS;Timestamp\n4,0;13.01.2020 23:00\n5,0;14.01.2020 00:00\n",
    "hour 24": "Date,Time,Speed\n13/01/2020,23:00,4\n13/01/2020,24:00,5\n",
    "hour 24 in a stamp": "time,speed\n2020-01-13T23:00,4\n2020-01-13T24:00,5\n",
    "12-hour": 'time,wind\n"Jan 13, 2020 11:00 PM",4\n"Jan 14, 2020 12:00 AM",5\n',
    "month names": "time,speed\n13-Jan-20 23:00,4\n14-Jan-20 00:00,5\n",
    "weekday": 'time,speed\n"Mon, 13 Jan 2020 23:00:00",4\n"Tue, 14 Jan 2020 00:00:00",5\n',
    "compact": "stamp,ws\n2020011323,4\n2020011400,5\n",
    "compact with T": "stamp,ws\n20200113T230000,4\n20200114T000000,5\n",
    "serial": "Date,Speed\n43843.95833,4\n43844,5\n",
    "Unix": "timestamp,speed\n1578956400,4\n1578960000,5\n",
    "day of year": "Year,DOY,HHMM,WS_ms_Avg\n2020,13,2300,4\n2020,13,2400,5\n",
    "spaces": "time speed\n2020-01-13 23:00 4\n2020-01-14 00:00 5\n",
    "aligned": "Date        Time   Wind speed (kt)\n2020-01-13  23:00  7.77537797\n"
    "2020-01-14  00:00  9.71922246\n",
    "empty rows and columns": ",,,\n,Report,,\n,,,\n,time,,speed\n,2020-01-13 23:00,,4\n"
    ",,,\n,2020-01-14 00:00,,5\n",
    "footer": "time,speed\n2020-01-13 23:00,4\n2020-01-14 00:00,5\nEnd of data\n",
    "units in cells": "time,speed\n2020-01-13 23:00,14.4 km/h\n2020-01-14 00:00,18 km/h\n",
    "unit row": "time,mean,gust\n,km/h,km/h\n2020-01-13 23:00,14.4,30\n2020-01-14 00:00,18,40\n",
    "tenths": "Speeds are in 0.1 m/s\ntime,speed\n2020-01-13 23:00,40\n2020-01-14 00:00,50\n",
    "ten-minute mean": "time,10-min mean wind speed,Wind speed min\n2020-01-13 23:00,4,1\n"
    "2020-01-14 00:00,5,1\n",
    "capitals": "TIME,WINDSPEEDMAX,WINDSPEEDMIN,WINDSPEED,WINDDIR\n2020-01-13 23:00,9,1,4,7\n"
    "2020-01-14 00:00,9,1,5,7\n",
    "components": "time,u_80m,v_80m\n2020-01-13 23:00,-2.4,3.2\n2020-01-14 00:00,3,-4\n",
    "SCADA": "# Turbine: T1\n# Date and time,Rotor speed (RPM),Wind speed (m/s),"
    '"Wind speed, Standard deviation (m/s)",Power (kW)\n'
    "2020-01-13 23:00:00,9,4,0.3,80\n2020-01-14 00:00:00,10,5,0.4,200\n",
    "WIND Toolkit": "SiteID,1,Site Timezone,-7,Data Timezone,0,Longitude,-105.2,Latitude,39.9\n"
    "Year,Month,Day,Hour,Minute,wind direction at 100m (deg),wind speed at 100m (m/s)\n"
    "2020,1,13,23,0,270,4\n2020,1,14,0,0,270,5\n",
    "Renewables.ninja": "# Units: time in UTC, electricity in kW, wind_speed in m/s\n"
    "time,local_time,electricity,wind_speed\n"
    "2020-01-13 23:00,2020-01-14 00:00,90,4\n2020-01-14 00:00,2020-01-14 01:00,99,5\n",
    "DWD hourly": "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor\n 44;2020011323; 10; 4.0; 240;eor\n"
    " 44;2020011400; 10; 5.0; 240;eor\n",
    "Vortex": "Lat=41.1  Hub-Height=100  Timezone=01.0\nYYYYMMDD HHMM  M(m/s) D(deg)\n"
    "20200113 2300  4.0  200\n20200114 0000  5.0  200\n",
    "airport": "valid,drct,sknt\n2020-01-13 23:00,9,7.77537797\n2020-01-14 00:00,9,9.71922246\n",
    "old NDBC": "YY MM DD hh WD WSPD GST\n20 01 13 23 120 4.0 99.0\n20 01 14 00 120 5.0 99.0\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    speed = read(LAYOUTS[layout])
    assert values(speed) == [4, 5]
    assert speed.index.tolist() == [pd.Timestamp("2020-01-13 23:00"), pd.Timestamp("2020-01-14")]


@pytest.mark.parametrize("seed", range(120))
def test_a_known_series_in_a_random_dialect(seed, tmp_path):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    truth = wind(400, seed, step=pick("h", "3h", "70min")).shift(int(rng.integers(900)), "D")
    truth.iloc[rng.integers(5, 395, 12)] = np.nan
    delimiter = pick(",", ";", "\t", "|")
    unit, factor = pick(("m/s", 1), ("km/h", 3.6), ("mph", 1 / 0.44704), ("knots", 3_600 / 1_852))
    day = pick("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%d %b %Y", "%Y%m%d")
    clock, apart, unit_row = (
        pick("%H:%M", "%H:%M:%S", "%I:%M %p"),
        pick(True, False),
        pick(True, False),
    )
    point, blank = (
        pick(".", "." if delimiter == "," else ","),
        pick("", "NaN", "-999", "-9999.0", "9999", "N/A", None),
    )
    name = pick("Wind Speed", "WS", "Spd80m", "vitesse moyenne à 10 m", "windspeed_avg")
    header = ["Date", "Time"] if apart else [pick("Timestamp", "DateTime")]
    lines = [["Station", "Café"], ["Created", "2024-05-06"], []][: pick(0, 3)]
    lines.append([*header, "Gust", name if unit_row else f"{name} ({unit})", "Direction"])
    lines[-1] = [pick(str.upper, str.lower, " {} ".format)(cell) for cell in lines[-1]]
    lines += [[*[""] * len(header), unit, unit, "deg"]] * unit_row
    body = []
    for time, speed in truth.items():
        text = blank if np.isnan(speed) else f"{speed * factor:.6f}".replace(".", point)
        stamp = [time.strftime(day), time.strftime(clock)]
        body += [[*(stamp if apart else [" ".join(stamp)]), "31", text, "270"]] * (text is not None)
    body = pick(body, body[::-1], body + body[:7], [body[at] for at in rng.permutation(len(body))])
    quote = pick(str, '"{}"'.format)
    text = pick("\n", "\r\n", "\r").join(delimiter.join(map(quote, line)) for line in lines + body)
    data = text.encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"))
    (tmp_path / "wind").write_bytes(pick(bytes, gzip.compress)(data))
    speed = read_series(tmp_path / "wind")
    assert speed.index.equals(truth.index)
    np.testing.assert_allclose(speed, truth, atol=1e-6)


def test_workbooks_parquet_and_archives(tmp_path):
    truth = wind(50)
    frame = truth.rename("Wind speed").rename_axis("When").reset_index()
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"About": ["A mast"]}).to_excel(book, sheet_name="Notes")
        frame.to_excel(book, sheet_name="Data", startrow=2, startcol=1, index=False)
    frame.set_index("When").to_parquet(tmp_path / "a.parquet")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("readme.txt", "Data, as is.")
        archive.writestr("2.csv", frame[20:].to_csv(index=False))
        archive.writestr("1.csv", frame[:25].to_csv())
    for name in ("a.xlsx", "a.parquet", "a.zip"):
        speed = read_series(tmp_path / name)
        assert speed.index.equals(truth.index) and values(speed) == values(truth)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_era5_with_valid_time_and_expver(tmp_path, engine):
    u = np.array([[3, np.nan], [6, np.nan], [np.nan, 0]])[..., None, None]
    dims = ("valid_time", "expver", "latitude", "longitude")
    coords = {
        "valid_time": pd.date_range("2020", periods=3, freq="h"),
        "expver": [1, 5],
        "latitude": [50.0],
        "longitude": [3.0],
    }
    variables = {
        name: (dims, part, {"units": "m s**-1"}) for name, part in (("u10", u), ("v10", u * 4 / 3))
    }
    xr.Dataset(variables, coords).to_netcdf(tmp_path / "era5.nc", engine=engine)
    assert values(read_series(tmp_path / "era5.nc")) == [5, 10, 0]


def test_a_folder_a_glob_and_a_list_of_daily_files_share_one_date_order(tmp_path):
    for day in (11, 12, 13):
        (tmp_path / f"{day} [a].csv").write_text(
            "time,ws\n" + rows([day] * 24, f"2020-02-{day}", form="%d/%m/%Y %H:%M")
        )
    for given in (tmp_path, str(tmp_path / "1*.csv"), sorted(tmp_path.iterdir(), reverse=True)):
        speed = read_series(given)
        assert (speed.index[0], speed.tolist()) == (
            pd.Timestamp("2020-02-11"),
            [11] * 24 + [12] * 24 + [13] * 24,
        )


def test_giovannis_two_files_make_one_speed(tmp_path):
    for name, data in (("U50M", [3, -6, "1e+15"]), ("V50M", [-4, 8, 1])):
        head = (
            f"param_short_name,{name}\nunit,m s-1\nundef,1e+15\nlat,54.0\n\nTimestamp (UTC),Data\n"
        )
        (tmp_path / f"{name}.csv").write_text(head + rows(data))
    assert values(read_series(tmp_path)) == [5, 10, None]
    with pytest.raises(InputError, match="one component"):
        read_series(tmp_path / "V50M.csv")


def test_one_late_date_settles_the_order_for_the_whole_file(read):
    assert (
        read("time,ws\n01/02/2020 00:00,4\n01/02/2020 01:00,4\n13/02/2020 00:00,5\n").index[0].month
        == 2
    )


def test_an_undecidable_date_order_is_a_question(read):
    content = "time,ws\n" + rows([4, 5, 6], "2020-02-01", form="%d/%m/%Y %H:%M")
    with pytest.raises(
        InputError, match=r"'01/02/2020' could be day-first or month-first.*--date-format"
    ):
        read(content)
    for option, month in (
        ("day-first", 2),
        ("Month first", 1),
        ("%d/%m/%Y", 2),
        ("%m/%d/%Y %H:%M", 1),
    ):
        assert read(content, date_format=option).index[0].month == month
    with pytest.raises(InputError, match="No one day-month order"):
        read("time,ws\n13/01/2020 00:00,4\n01/14/2020 00:00,5\n")


def test_clock_changes(read):
    stamps = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    expected = pd.date_range("2020-10-24 23:00", periods=4, freq="h", tz="UTC")
    with_offsets = "time,ws\n" + "".join(
        f"2020-10-25T{stamp},{n}\n" for n, stamp in enumerate(stamps)
    )
    without = with_offsets.replace("+02:00", "").replace("+01:00", "")
    for speed in (read(with_offsets), read(without, timezone="europe/berlin")):
        assert speed.index.equals(expected) and speed.tolist() == [0, 1, 2, 3]
    with pytest.raises(InputError, match="--timezone"):
        read(without)


def test_wild_values_are_discarded_and_codes_are_merely_missing(read):
    speed = read("time,ws (m/s)\n" + rows([6.1, 312.0, 5.8, "-999.00", 99.9, "ice", -0.5, 0]))
    assert values(speed) == [6.1, None, 5.8, None, None, None, None, 0]
    assert (speed.attrs["n_discarded"], speed.attrs["n_missing"]) == (2, 3)
    assert read("time,ws (km/h)\n" + rows([90, 99, 95])).count() == 3
    assert read("time,ws (km/h)\n" + rows([20, 99, 25])).count() == 2
    assert values(read("time,ws\n" + rows([1, 7, 60]), missing=7, max_speed=70)) == [1, None, 60]


def test_conflicting_repeats_need_a_rule(read):
    content = "time,ws\n" + rows([1, 2, 3]) + rows([1, 4])
    with pytest.raises(InputError, match=r"1 repeated time stamps.*01:00 \(2, 4 m/s\).*--repeated"):
        read(content)
    for rule, kept in (("first", 2), ("last", 4), ("mean", 3), ("drop", None)):
        assert values(read(content, repeated=rule)) == [1, kept, 3]


def test_stacked_turbines_and_several_anemometers_are_questions(read):
    content = "time,WTG,ws\n" + rows(["A 1,3", "A 1,4"]) + rows(["B,5", "B,6"])
    with pytest.raises(InputError, match="WTG=A 1, WTG=B"):
        read(content)
    assert read(content, where={"wtg": "b"}).tolist() == [5, 6]
    content = "time,Spd80mN,Spd40mN,Spd80mNStd\n" + rows(["5,4,1", "6,3,1"])
    with pytest.raises(InputError, match=r"'Spd80mN', 'Spd40mN'\. Choose"):
        read(content)
    assert read(content, height=40).tolist() == read(content, speed=" spd40mn").tolist() == [4, 3]


def test_what_is_assumed_or_odd_is_said_aloud(read):
    with pytest.warns(WindrelWarning, match="m/s was assumed"):
        assert read("time,ws\n" + rows([1, 2])).attrs["unit_assumed"]
    with pytest.warns(WindrelWarning, match="7.0 h from 2020-01-13T00:10.*stuck"):
        assert read("time,ws\n" + rows([1] + [3.3] * 42, step="10min")).attrs["n_stuck"] == 42


def test_resampling_averages_and_needs_half_the_values(read):
    content = "time,ws\n" + rows([1, 2, 3, 6, 5, "", "", "", 7, 9, "", ""], step="15min")
    assert values(read(content, resample="1h")) == [3, None, 8]
    with pytest.raises(InputError, match="finer"):
        read(content, resample="5min")


def test_a_wobbling_clock_is_put_on_its_grid(read):
    times = pd.date_range("2020", periods=60, freq="10min") + pd.to_timedelta(
        np.arange(60) % 7 - 3, "s"
    )
    speed = read("time,ws\n" + "".join(f"{time},4\n" for time in times))
    assert (speed.count(), len(speed), speed.attrs["step_minutes"]) == (60, 60, 10)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "No table"),
        ("time,ws\n", {}, "No table"),
        ("time,ws\n" + rows([4]), {}, "two different time stamps"),
        ("time,ws\n" + rows(["", ""]), {}, "no valid speed"),
        ("time,gust,dir\n" + rows(["9,10", "9,20"]), {}, "No column looks like a mean wind speed"),
        ("time,temperature\n" + rows([4, 5]), {}, "No column looks like a mean wind speed"),
        ("id,ws\n1,4\n2,5\n", {}, "No column looks like a time"),
        ("time,ws\n" + rows([4, 5]) + "9999-01-01 00:00,3\n", {}, "to 9999-01-01.*stray"),
        ("time,ws\n" + rows(["4,5", "5,1", "6,2"]), {}, "decimal commas"),
        ("time,ws_mph\n,km/h\n" + rows([4, 5]), {}, "could be km/h, mph.*--unit"),
        ("time,ws\n" + rows([4, 5]), {"speed": "wind"}, "no one column.*'time', 'ws'"),
        ("time,ws\n" + rows([4, 5]), {"unit": "furlongs"}, "`unit` must be one of m/s, km/h"),
        ("time,ws\n" + rows([4, 5]), {"timezone": "Mars"}, "`timezone` must be a zone"),
        ("time,u10,v50\n" + rows(["1,2", "3,4"]), {"u": "u10", "v": "v50"}, "same height"),
        (
            "time,ws\n" + "".join(f"2020-01-01 {n:02}:{n * n % 60:02},4\n" for n in range(24)),
            {},
            "not regular.*--resample",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    "start", [b"\x1f\x8b", b"PK\x03\x04", b"PAR1", b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"\x89PNG\0\0"]
)
def test_a_damaged_file_gets_a_message(tmp_path, start):
    (tmp_path / "wind").write_bytes(start + bytes(range(256)))
    with pytest.raises(InputError, match=r"^wind: "):
        read_series(tmp_path / "wind")


def test_limits_hold_before_and_after_unpacking(tmp_path, monkeypatch):
    plain = write_wind(tmp_path / "wind.csv", wind(2_000))
    (tmp_path / "wind.gz").write_bytes(gzip.compress(plain.read_bytes()))
    with zipfile.ZipFile(tmp_path / "wind.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(plain)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "FILE_BYTES", 20_000)
        for name, cause in (
            ("wind.csv", "It is larger"),
            ("wind.gz", "Unpacked"),
            ("wind.zip", "Unpacked"),
        ):
            with pytest.raises(InputError, match=cause):
                read_series(tmp_path / name)
    monkeypatch.setattr(limits, "ROWS", 1_000)
    with pytest.raises(InputError, match="more than 1,000 rows"):
        read_series(plain)


def test_full_width_digits_are_numbers(tmp_path):
    path = tmp_path / "a.csv"
    rows = [
        "time,speed",
        "2020-01-01 00:00,\uff15\uff0e\uff12",
        "2020-01-01 01:00,6",
        "2020-01-01 02:00,7",
    ]
    path.write_text("\n".join(rows), "utf-8")
    assert read_series(path).tolist() == [5.2, 6, 7]
