"""The functions of `import windrel` give what the workflow gives, and check their input."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import windrel
from support.data import ROOT, wind, write_wind
from support.running import TABLES_ONLY, analysed
from windrel import InputError, StateSpace, WindrelWarning

SAMPLES = ROOT / "resources" / "samples"
QUICK = {"analyses": ["stops"], "markov": {"horizon_h": 1}}


def assert_same(answer, table):
    stored = table.drop(columns="site")[answer.columns]
    pd.testing.assert_frame_equal(answer, stored, check_dtype=False)


@pytest.mark.parametrize("sample", ["mast", "merra2-ne"])
def test_stops_are_those_of_the_workflow(tmp_path, sample):
    path = SAMPLES / f"{sample}.parquet"
    results = analysed(tmp_path, sites=[{"file": str(path)}], turbine={"cut_in": 4}, **QUICK)
    stops = windrel.count_stops(windrel.read_series(path), StateSpace(cut_in=4))
    assert list(stops.columns) == list(results["stops"].columns[1:])
    assert_same(stops, results["stops"])
    assert stops.attrs["best"] == results["stop_bases"].query("best").basis.item()


def test_power_and_a_reference_are_used_as_in_the_workflow(tmp_path):
    scada, long = SAMPLES / "turbine.parquet", SAMPLES / "turbine-merra2.parquet"
    frame = pd.read_parquet(scada)
    column = next(name for name in frame if "power" in name)
    site = {"file": str(scada), "power": column, "reference": str(long)}
    results = analysed(tmp_path, sites=[site], **QUICK)
    speed, reference = windrel.read_series(scada), windrel.read_series(long)
    power = frame.set_index("time")[column]
    stops = windrel.count_stops(speed, power=power, reference=reference)
    assert stops.attrs["best"] == "turbine"
    assert_same(stops, results["stops"])
    corrected = windrel.correct_wind(speed, reference)
    assert corrected.attrs == pytest.approx(results["long_term"].iloc[0].drop("site").to_dict())
    assert corrected.mean() == pytest.approx(results["sites"]["mean"].item())


def test_access_is_that_of_the_workflow(tmp_path):
    speed = wind(24 * 200).round(2)
    waves = (speed.rolling(6, min_periods=1).mean() / 6).round(2)
    pd.DataFrame({"speed_m/s": speed, "hs": waves}).rename_axis("time").to_csv(tmp_path / "a.csv")
    job = {"duration_h": 5, "max_wind": 11, "max_wave": 1.4, "hours": [7, 19]}
    results = analysed(
        tmp_path,
        sites=[{"file": "a.csv", "waves": "hs"}],
        planning={"jobs": [job | {"name": "visit"}]},
        **TABLES_ONLY,
    )
    access = windrel.job_access(speed, waves, **job)
    assert access.probability.notna().sum() >= 6
    assert_same(access, results["access"])


def test_working_hours_follow_the_zone_of_the_index():
    """Calm from 08:00 to 16:00 in Tokyo, and a gale otherwise."""
    times = pd.date_range("2015-01-01", "2018-12-31", freq="10min", tz="Asia/Tokyo")
    noise = np.random.default_rng(0).uniform(0, 1, len(times))
    speed = pd.Series(np.where((times.hour >= 8) & (times.hour < 16), 4, 20) + noise, times)
    job = {"duration_h": 2, "hours": (8, 16), "kind": "measured"}
    assert windrel.job_access(speed, **job).probability_in_hours.min() > 0.7
    assert windrel.job_access(speed, **job, timezone="UTC-1").probability.max() < 0.01


def test_restored_wind_keeps_the_hourly_means_and_holds_the_counted_stops():
    hourly = windrel.read_series(SAMPLES / "mast.parquet", resample="1h")
    restored = windrel.restore_wind(hourly)
    assert restored.index[1] - restored.index[0] == pd.Timedelta(minutes=10)
    assert (restored.resample("h").mean() - hourly).abs().mean() < 0.01
    stopped = (restored.dropna() < 3) | (restored.dropna() >= 25)
    a_year = (stopped & ~stopped.shift(fill_value=True)).mean() * 6 * 8_766
    counted = windrel.count_stops(hourly).query("basis == 'ten_minute' and cause == 'any'")
    assert a_year == pytest.approx(counted.per_year.iloc[0], rel=0.08)  # it weighs months alike


def test_a_series_is_screened_as_a_file_is():
    speed = wind(2_000)
    spoilt = speed.copy()
    spoilt.iloc[500:510] = -999
    with pytest.warns(WindrelWarning, match="10 speeds below 0"):
        stops = windrel.count_stops(spoilt.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(stops, windrel.count_stops(speed.mask(spoilt < 0)))
    assert (spoilt == -999).sum() == 10 and not spoilt.attrs


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: windrel.count_stops(s.to_numpy()), "`speed` must be a pandas Series"),
        (lambda s: windrel.count_stops(s.astype(str) + " m/s"), "`speed` must hold numbers"),
        (lambda s: windrel.count_stops(s * np.nan), "no valid speed"),
        (lambda s: windrel.count_stops(s, (3, 25)), "must be a StateSpace"),
        (lambda s: windrel.count_stops(s, kind="model"), "one of measured, modelled"),
        (lambda s: windrel.count_stops(s, seed=-1), "seed must be"),
        (lambda s: windrel.count_stops(s, power=[1, 2]), "`power` must be a pandas Series"),
        (lambda s: windrel.count_stops(s, power=s.shift(freq="900D")), "no value at any time"),
        (lambda s: windrel.count_stops(s, power=s.tz_localize("UTC")), "has a time zone"),
        (lambda s: windrel.restore_wind(s.resample("D").mean()), "cannot be restored"),
        (lambda s: windrel.correct_wind(s, s.shift(freq="900D")), "reference"),
        (lambda s: windrel.job_access(s, max_wave=2), "no `waves`"),
        (lambda s: windrel.job_access(s, duration_h=0), "duration_h"),
        (lambda s: windrel.download(95, 0), "lat"),
        (lambda s: windrel.open_results("nowhere"), "There are no results"),
        (lambda s: windrel.run({"sites": [{"file": "nowhere.csv"}]}), "No file was found"),
        (lambda s: windrel.run("nowhere"), "There is no study"),
    ],
)
def test_bad_input_names_its_cause(call, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        call(wind(1_000))
    assert not list(tmp_path.iterdir())


def test_a_download_is_that_of_the_workflow_and_shares_its_cache(nasa, tmp_path, monkeypatch):
    days = {"start": "2020-01-01", "end": "2020-03-31"}
    speed = windrel.download(53.885, 1.791, **days, source="power", cache=tmp_path / "cache")
    assert len(speed) == 91 * 24 and str(speed.index.tz) == "UTC"
    monkeypatch.setenv("WINDREL_POWER_URL", "http://127.0.0.1:9")
    sites = [{"lat": 53.885, "lon": 1.791}]
    results = analysed(tmp_path, sites=sites, period=days, source="power", **QUICK)
    assert results["sites"].surface.item() == "sea"
    assert_same(windrel.count_stops(speed), results["stops"])


def test_a_study_runs_from_a_dictionary_and_its_results_read_lazily(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_wind(tmp_path / "a.csv", wind(900)).relative_to(tmp_path)
    results = windrel.run({"sites": [{"name": "<A>", "file": path}]} | TABLES_ONLY, cores=2)
    assert results.folder == tmp_path / "results" / "A" and results.report is None
    assert "long_run" in list(results) and "stops" not in results
    assert "&lt;A&gt;" in results._repr_html_() and "Stops a year" in results._repr_html_()
    reopened = windrel.open_results("results/A")
    (results.folder / "tables" / "indicators.parquet").unlink()
    assert reopened["sites"].n_valid.item() == 900
    with pytest.raises(KeyError, match="There are: generators"):
        reopened["stops"]


@pytest.mark.slow
def test_a_run_raises_the_message_about_bad_data(tmp_path):
    (tmp_path / "a.csv").write_text("time,speed\n2020-01-01,calm\n2020-01-02,calm\n")
    study = {"sites": [{"file": tmp_path / "a.csv"}]} | TABLES_ONLY
    with pytest.raises(InputError, match=r"^Site 'a' of a: "):
        windrel.run(study, tmp_path / "results")


def test_counting_stops_loads_nothing_heavy():
    script = (
        f"import sys, windrel; windrel.count_stops(windrel.read_series({str(SAMPLES)!r} + "
        "'/mast.parquet')); print(*{'snakemake', 'numba', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
