"""Daily files with many columns, in the layouts of Meteo-France and of AEMET."""

import numpy as np
import pandas as pd
import pytest

from support.data import outside
from windrel import InputError, WindrelWarning, read_series
from windrel.core.errors import collected_warnings

DAYS = pd.date_range("2020-01-01", periods=30)
SPEEDS = np.random.default_rng(0).uniform(1, 9, 30).round(1)


def read(path, columns):
    pd.DataFrame(columns).to_csv(path / "a.csv", index=False)
    with collected_warnings():
        return read_series(path / "a.csv")


def test_an_empty_column_never_wins(tmp_path):
    assert read(tmp_path, {"date": DAYS, "FFM": SPEEDS, "FF2M": None}).tolist() == SPEEDS.tolist()
    with pytest.raises(InputError, match=r"'FF2M' is empty.*'XYZ'"):
        read(tmp_path, {"date": DAYS, "XYZ": SPEEDS, "FF2M": None})


def test_the_time_of_a_days_frost_is_not_the_rows(tmp_path):
    frosts = [f"{hour % 24:02}:40" for hour in range(29)] + ["Varias"]
    speed = read(tmp_path, {"fecha": DAYS, "horatmin": frosts, "velmedia": SPEEDS})
    assert speed.index.equals(DAYS) and speed.tolist() == SPEEDS.tolist()
    assert read(tmp_path, {"date": DAYS, "time": "09:00", "speed": SPEEDS}).index[0].hour == 9


def test_a_row_with_an_unreadable_time_of_day_is_counted(tmp_path):
    times = [f"{hour:02}:00" for hour in range(23)] + ["late"]
    rows = pd.DataFrame({"date": "2020-01-01", "time": times, "speed (m/s)": SPEEDS[:24]})
    rows.to_csv(tmp_path / "a.csv", index=False)
    with pytest.warns(WindrelWarning, match="no readable time"):
        assert read_series(tmp_path / "a.csv").attrs["n_unreadable"] == 1


@pytest.mark.parametrize("name", ["meteo_france_daily.csv", "aemet_daily.csv"])
def test_the_daily_exports(name):
    with collected_warnings():
        speed = read_series(outside("userfiles", "daily-and-grid", name))
    assert (speed.count(), speed.mean()) == (365, pytest.approx(3.535, abs=5e-4))  # by pandas
