"""The commands that need no workflow."""

import json
import os
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from support.data import FORMAT_1, hourly, wind, write_wind
from support.running import WINDREL, table, windrel, write_study
from windrel import SemiMarkovModel, read_series
from windrel.study.loading import load_study

RECENT = [1, 1, 6, 6, 6, 11, 6, 1] * 6 + [1, 6, 6]  # states of 5 m/s


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds the finished study `old`. Nothing may fit a model again."""
    shutil.copytree(FORMAT_1 / "results", tmp_path / "results")
    monkeypatch.delattr(SemiMarkovModel, "fit")
    return tmp_path


def outlook(folder, speed, *flags):
    write_wind(folder / "recent.csv", speed)
    done = windrel(folder, "outlook", "old", "--recent", "recent.csv", "--json", *flags)
    answer = json.loads(done.stdout)
    return answer, pd.DataFrame(answer["outlook"]), done.stderr


def test_the_outlook_is_the_saved_models_answer_for_that_history(folder):
    speed = hourly(RECENT, start="2021-02-01")
    answer, rows, _ = outlook(folder, speed, "--hours", "6")
    assert (answer["speed"], answer["producing"]) == (6, True) and "no weather" in answer["note"]
    assert rows.time[0] == (speed.index[-1] + pd.Timedelta(hours=1)).isoformat()
    assert (folder / answer["plot"]).stat().st_size > 10_000

    results = folder / "results" / "old"
    model = SemiMarkovModel.load(results / table(results, "models").file.iloc[-1])
    states = speed // 5
    runs = [(int(run.iloc[0]), len(run)) for _, run in states.groupby(states.diff().ne(0).cumsum())]
    curves = model.indicators(runs[1:-1], 1, 1, 6, start=speed.index[-1], seed=99)
    assert rows.producing.tolist() == pytest.approx(curves.availability[1:].values, abs=0.015)
    assert rows.no_stop.tolist() == pytest.approx(curves.reliability[1:].values, abs=0.015)


def test_a_stopped_turbine_and_finer_observations(folder):
    answer, rows, said = outlook(folder, hourly(np.repeat([*RECENT, 1], 6), step="10min"))
    assert not answer["producing"] and "averaged to the model's step" in said
    assert (rows.no_stop == 0).all() and rows.restart[0] == rows.producing[0] > 0
    assert rows.restart.is_monotonic_increasing and (rows.restart >= rows.producing).all()


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet"])
def test_synthetic_wind_is_seeded_and_reads_back(folder, name):
    def made(*flags):
        windrel(folder, "simulate", "old", "--years", "2", "--out", name, *flags)
        return read_series(folder / name)

    speed = made("--start", "2031-01-01")
    assert (len(speed), speed.index[0]) == (17_544, pd.Timestamp("2031-01-01", tz="UTC"))
    assert not speed.attrs["unit_assumed"] and speed.notna().all()
    assert speed.mean() == pytest.approx(table(folder / "results/old", "sites")["mean"][0], rel=0.1)
    assert speed.equals(made("--start", "2031-01-01"))
    assert not speed.equals(made("--start", "2031-01-01", "--seed", "1"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("outlook new", "no results in results/new"),
        ("outlook old --site Pint", "'Point'"),
        ("outlook old --limit 9", "planning.limits"),
        ("outlook old --duration 0.5", "the record's step"),
        ("outlook old --hours 0", "from 1 to 336"),
        ("outlook old --seed -1", "seed"),
        ("outlook old --recent daily.csv", "a finer one"),
        ("simulate old --out a.xlsx", ".csv, .csv.gz or .parquet"),
        ("simulate old --out a.csv --years 0", "--years"),
        ("simulate old --out a.csv --seed -1", "seed"),
        ("simulate old --out a.csv --start soon", "such as 2030-01-01"),
        ("inspect absent.csv", "No file was found"),
        ("inspect daily.csv --unit furlongs", "km/h"),
        ("run --at 1,2 --source era5", "configuration: `source` must be 'merra2' or 'power'"),
        ("run --cores 0", "--cores"),
    ],
)
def test_bad_input_names_its_fix(folder, words, message):
    write_wind(folder / "daily.csv", wind(30, step="D"))
    assert message in windrel(folder, *words.split(), status=2).stderr


def test_inspect_tells_what_was_dropped(tmp_path):
    rows = zip((0, 1, 2, 3, 5), (6.1, 312, 5.8, -999, 4.1), strict=True)
    lines = [f"2020-01-01 0{hour}:00,{speed}" for hour, speed in rows]
    (tmp_path / "a.csv").write_text("\n".join(["time,speed", *lines]))
    facts = json.loads(windrel(tmp_path, "inspect", "a.csv", "--json").stdout)
    expected = {"speed_column": "speed", "unit": "m/s", "step_minutes": 60}
    expected |= {"start": "2020-01-01T00:00:00", "end": "2020-01-01T05:00:00"}
    expected |= {"n_valid": 3, "n_missing": 2, "n_discarded": 1, "mean": pytest.approx(16 / 3)}
    assert {key: facts[key] for key in expected} == expected
    text = windrel(tmp_path, "inspect", "a.csv").stdout
    assert "m/s (assumed)" in text and "1 speeds out of range" in text


def test_init_writes_a_valid_study_and_overwrites_nothing(tmp_path):
    windrel(tmp_path, "init")
    assert load_study(tmp_path / "study.yaml").sites[0].lat == 53.885
    assert "exists already" in windrel(tmp_path, "init", status=2).stderr


def test_a_stray_nul_and_a_terminal_without_accents(tmp_path):
    (tmp_path / "Île.csv").write_text("time,speed\n2020-01-01,1\0\n2020-01-02,2\n")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([*WINDREL, "inspect", tmp_path / "Île.csv"], env=environment)
    assert b"1.500 m/s" in printed


def test_what_a_recent_file_says_of_itself_wins(folder):
    settings = folder / "results/old/settings.yaml"
    site = "  file: [a.csv]\n  unit: km/h\n  height: 50\n"
    settings.write_text(settings.read_text().replace("- name: Point\n", f"- name: Point\n{site}"))
    for heading, expected in (
        ("speed_m/s", 9),
        ("speed", 2.5),
        ("wind_speed_10m (m/s)", 9 * 5**0.143),
    ):
        hourly([*RECENT, 9]).rename(heading).rename_axis("time").to_csv(folder / "recent.csv")
        answer = windrel(folder, "outlook", "old", "--recent", "recent.csv", "--json").stdout
        assert json.loads(answer)["speed"] == pytest.approx(expected)


def test_synthetic_wind_every_ten_minutes(folder):
    for flags in (["--out", "hourly.parquet"], ["--out", "fine.parquet", "--step", "10min"]):
        windrel(folder, "simulate", "old", *flags)
    coarse, fine = (read_series(folder / f"{name}.parquet") for name in ("hourly", "fine"))
    assert len(fine) == 6 * len(coarse) and fine.mean() == pytest.approx(coarse.mean(), rel=0.01)
    assert (fine < 5).diff().sum() > 2 * (coarse < 5).diff().sum()
    assert (
        "or 10min"
        in windrel(folder, "simulate", "old", "--out", "a.csv", "--step", "7min", status=2).stderr
    )


@pytest.mark.slow
def test_a_column_of_power_is_pointed_out_until_it_is_used(tmp_path):
    speed = wind(3_000, step="10min")
    table = pd.DataFrame({"speed (m/s)": speed, "Active Power (kW)": (speed - 3).clip(0) * 100})
    table.rename_axis("time").to_csv(tmp_path / "a.csv")
    for site in ({}, {"power": "Active Power (kW)"}):
        study = write_study(
            tmp_path, sites=[{"file": "a.csv"} | site], analyses=["stops"], figures=False
        )
        said = windrel(tmp_path, "run", study).stdout
        assert ("(--power 'Active Power (kW)')" in said) == (not site)


@pytest.mark.slow(one_process=True)
def test_the_papers_are_named_like_a_study(tmp_path):
    command = [*WINDREL, "run", "papers_offline", "--", "--dry-run"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "judge_claims" in done.stdout and "find_windows" not in done.stdout


@pytest.mark.slow(one_process=True)
def test_remarks_on_the_models_stay_out_of_the_terminal(tmp_path):
    write_wind(tmp_path / "a.csv", wind(2_000).clip(0, 14))
    write_study(tmp_path, sites=[{"file": "a.csv"}], analyses=["stops"], figures=False)
    printed = windrel(tmp_path, "run", "study.yaml").stdout
    assert "Seasons are missing" in printed and "never occur" not in printed
    assert table(tmp_path / "results" / "study", "notes").message.str.contains("never occur").any()
