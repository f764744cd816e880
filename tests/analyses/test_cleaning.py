"""A false value gives every analysis just what a gap in its place gives. A real calm stays."""

import numpy as np
import pandas as pd
import pytest

import windrel
from support import spoiling
from support.data import WIDE, record, write_wind
from support.running import analysed
from windrel.analyses.registry import ANALYSES, tables_of
from windrel.core.errors import collected_warnings

HALF_YEAR = slice("2015-01", "2015-06")
ABOUT_THE_READING = {"provenance": ["facts"], "sites": ["n_missing", "n_discarded"]}


def spoilt_and_gappy(frame, rng):
    """Lost rows, a frozen sensor and codes; and the same record with gaps in their places."""
    spoilt, gappy = frame.copy(), frame.copy()
    day = pd.Timedelta(days=1) // (frame.index[1] - frame.index[0])
    lost = frame.index[20 * day + rng.integers(day) :][: 21 * day]
    frozen = frame.index[70 * day + rng.integers(day) :][: 10 * day]
    codes = frame.index[100 * day + rng.choice(30 * day, day, replace=False)]
    spoilt.loc[lost] = 0
    spoilt.loc[frozen, "speed"] = 7.777
    spoilt.loc[codes, "speed"] = rng.choice([77.7, 9_999], len(codes))
    gappy.loc[lost] = np.nan
    gappy.loc[frozen.union(codes), "speed"] = np.nan
    return spoilt, gappy


def with_stray_row(frame, year):
    stray = frame.iloc[[len(frame) // 2]]
    return pd.concat([frame, stray.set_axis([stray.index[0].replace(year=year)])])


@pytest.mark.slow
def test_every_table_of_every_analysis(tmp_path):
    rng = np.random.default_rng(0)
    own = spoilt_and_gappy(spoiling.turbine(HALF_YEAR), rng)
    nearby = spoilt_and_gappy(record("turbine-merra2")["2015":"2016"].to_frame("speed"), rng)
    results = []
    for name, frame, reference in zip(("spoilt", "gappy"), own, nearby, strict=True):
        folder = tmp_path / name
        folder.mkdir()
        if name == "spoilt":
            frame, reference = with_stray_row(frame, 1970), with_stray_row(reference, 2099)
        frame.rename_axis("time").to_csv(folder / "own.csv")
        write_wind(folder / "reference.csv", reference.speed)
        site = {"file": "own.csv", "unit": "m/s"}
        study = {
            "sites": [
                site | {"name": "turbine", "power": "power_kw"},
                site | {"name": "long", "reference": "reference.csv", "resample": "1h"},
            ],
            "analyses": [each.name for each in ANALYSES if each.runs in ("default", "request")],
            "paper": "variability",
            "states": {"width": 3, "count": 5},
            "turbine": {
                "cut_out": None,
                "power_curve": {"rated_speed": 12, "rated_power_kw": 2000},
            },
            "markov": {"horizon_h": 3, "step_h": 1, "initial": {"calm": [1, 1]}},
            "compare": "turbine",
            "sensitivity": {"cut_in": [3, 6], "memory": [1]},
            "semi_markov": {"models": ["markov"], "trajectories": 3, "horizon": 3},
            "planning": {
                "limits": [10],
                "durations_h": [6],
                "jobs": [{"name": "visit", "duration_h": 6, "max_wind": 10}],
            },
        }
        for each in study["sites"]:
            each["timezone"] = "UTC"
        results.append(analysed(folder, **study))
    spoilt, gappy = results
    for analysis in ANALYSES:  # a new analysis fails here until this study runs it
        assert any(len(spoilt[name]) for name in analysis.tables), analysis.name
        for name in tables_of(analysis):
            differing = ABOUT_THE_READING.get(name, [])
            pd.testing.assert_frame_equal(
                spoilt[name].drop(columns=differing), gappy[name].drop(columns=differing), obj=name
            )
    notes = " ".join(spoilt["notes"].message)
    for words in (
        "lost rows",
        "frozen values",
        "above 50",
        "a year from the rest",
        "the reference:",
    ):
        assert words in notes


@pytest.fixture(scope="module")
def speeds():
    frames = spoilt_and_gappy(spoiling.turbine(HALF_YEAR)[["speed"]], np.random.default_rng(1))
    return with_stray_row(frames[0], 2099).speed, frames[1].speed


@pytest.mark.parametrize(
    "answer",
    [
        windrel.count_stops,
        windrel.restore_wind,
        lambda speed: windrel.job_access(speed).probability,
        lambda speed: windrel.correct_wind(speed, record("turbine-merra2")["2014":"2016"]),
        lambda speed: windrel.correct_wind(record("turbine")["2015-02":"2015-06"][:-3_000], speed),
        lambda speed: windrel.MarkovModel.fit(speed, WIDE).generator,
        lambda speed: [windrel.SemiMarkovModel.fit(speed, WIDE).log_likelihood],
    ],
    ids=["stops", "restore", "access", "correct", "as_reference", "markov", "semi_markov"],
)
def test_the_python_functions(speeds, answer):
    spoilt, gappy = (pd.DataFrame(answer(speed)) for speed in speeds)
    pd.testing.assert_frame_equal(spoilt, gappy)


@pytest.mark.parametrize(("least", "reading"), [(3 * 0.5144, 0), (0.4, 0.4)])
@pytest.mark.parametrize("step", ["10min", "h"])
def test_the_calms_of_an_anemometer_with_a_threshold_stay(least, reading, step):
    speed = record("turbine").resample(step).first() * 0.6
    speed = speed.mask(speed < least, reading)
    with collected_warnings() as notes:
        restored = windrel.MarkovModel.fit(speed, WIDE, "holding")
    assert not any("lost rows" in note for note in notes)
    assert restored.stationary()[0] == pytest.approx((speed.dropna() < 2).mean(), abs=0.002)


def test_another_unit_is_refused():
    with pytest.raises(windrel.InputError, match="divide km/h"):
        windrel.count_stops(record("turbine") * 3.6)


@pytest.mark.parametrize("year", [1970, 2099])
def test_a_stray_stamp_is_dropped_and_counted(tmp_path, year):
    speed = record("merra2-ne")["2016"]
    stray = pd.Series([5.0], pd.DatetimeIndex([f"{year}-01-01"], tz=speed.index.tz))
    with pytest.warns(windrel.WindrelWarning, match=f"Dropped 1 row .* {year}-01-01"):
        read = windrel.read_series(write_wind(tmp_path / "a.csv", pd.concat([speed, stray])))
    assert read.index.equals(speed.index) and read.attrs["n_stray"] == 1
