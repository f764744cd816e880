"""The real workflow against the mock services."""

import os
import signal
import subprocess
import time
from datetime import date

import pandas as pd
import pytest

from support.nasa import TOKEN, status, true_speed
from support.running import (
    TABLES_ONLY,
    WINDREL,
    jobs,
    metadata,
    snakemake,
    table,
    windrel,
    write_study,
)
from windrel.pipeline.run import Run
from windrel.sources.grid import Cell
from windrel.sources.products import Span

SITES = [{"name": "A", "lat": 53.885, "lon": 1.791}, {"name": "B", "lat": 54.1, "lon": 1.9}]
SPAN = Span(date(2020, 8, 1), date(2020, 9, 30))
SETTINGS = {"sites": SITES, "period": {"start": SPAN.start, "end": SPAN.end}} | TABLES_ONLY
MEAN = true_speed(Cell.nearest(54, 1.875), SPAN).mean()


@pytest.mark.slow
def test_download_first_then_compute_offline_and_add_a_site(nasa, tmp_path, monkeypatch):
    write_study(tmp_path, **SETTINGS)
    assert set(jobs(snakemake(tmp_path, "download", studies="study.yaml"))) == {
        "download",
        "download_sites",
    }
    with monkeypatch.context() as patch:
        patch.delenv("EARTHDATA_TOKEN")
        assert "download_sites" not in jobs(snakemake(tmp_path, studies="study.yaml"))
    results = tmp_path / "results" / "study"
    assert (
        table(results, "sites")["mean"].tolist() == pytest.approx([MEAN, MEAN])
        and len(nasa.requests) == 2
    )
    facts = metadata(results, "indicators")["provenance"]
    assert (facts["sites"]["A"]["cell"], facts["sites"]["A"]["route"]) == (
        [54, 1.875],
        ["Giovanni"],
    )
    assert "10.5067/VJAFPLI1CSIV" in facts["citations"][0]

    # The new site's data are bad at first, and right on the next try.
    nasa.alter = lambda lat, lon, wind: wind * 0
    write_study(tmp_path, **SETTINGS | {"sites": [*SITES, {"name": "C", "lat": 10, "lon": 350}]})
    output = snakemake(tmp_path, studies="study.yaml", status=1)
    assert (
        jobs(output)["clean_site"] == 1
        and "Site 'C' of study: MERRA-2's data were refused" in output
    )
    nasa.alter = lambda lat, lon, wind: wind
    assert jobs(snakemake(tmp_path, studies="study.yaml"))["clean_site"] == 1
    assert table(results, "sites").site.tolist() == ["A", "B", "C"]
    assert "Nothing to be done" in snakemake(tmp_path, studies="study.yaml")
    assert not [
        path
        for path in tmp_path.rglob("*")
        if path.is_file() and TOKEN.encode() in path.read_bytes()
    ]


@pytest.mark.slow
def test_the_copy_and_giovanni_give_the_same_tables(nasa, copy, tmp_path, monkeypatch):
    write_study(tmp_path, **SETTINGS)
    snakemake(tmp_path, studies="study.yaml", results="by_copy", cache="one")
    assert not nasa.asked("giovanni")
    monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
    monkeypatch.setenv("WINDREL_ZARR_URL", "http://127.0.0.1:9")
    snakemake(tmp_path, studies="study.yaml", results="by_giovanni", cache="other")
    files = tmp_path.glob("by_copy/study/tables/*.parquet")
    files = [file for file in files if file.stem != "provenance"]  # which names the route
    assert len(files) > 5
    for file in files:
        other = table(tmp_path / "by_giovanni" / "study", file.stem)
        pd.testing.assert_frame_equal(pd.read_parquet(file), other)


def test_a_wrong_token_ends_with_one_message_and_is_kept_nowhere(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("EARTHDATA_TOKEN", "expired-0815")
    write_study(tmp_path, **SETTINGS)
    message = windrel(tmp_path, "run", "study.yaml", "--cache", "cache", status=2).stderr
    assert "agreement" in message and "expired-0815" not in message
    assert not [
        path
        for path in tmp_path.rglob("*")
        if path.is_file() and b"expired-0815" in path.read_bytes()
    ]


@pytest.mark.slow
def test_a_point_gets_the_last_ten_whole_years(nasa, tmp_path):
    windrel(
        tmp_path,
        "run",
        "--at",
        "-33.06,138.54",
        "--cache",
        "cache",
        "--",
        "results/33.06S_138.54E/tables/sites.parquet",
    )
    site = table(tmp_path / "results" / "33.06S_138.54E", "sites").iloc[0]
    assert (site.lat, site.end.year - site.start.year, site.end.month, site.start.day_of_year) == (
        -33.06,
        9,
        12,
        1,
    )
    assert site.n_valid in (87_648, 87_672) and len(nasa.requests) == 2


@pytest.mark.slow
def test_a_killed_download_resumes_by_month(nasa, tmp_path):
    nasa.always["giovanni"], nasa.delay = status(403), 0.05
    write_study(tmp_path, **SETTINGS)
    command = [*WINDREL, "run", "study.yaml", "--cache", "cache"]
    process = subprocess.Popen(
        command, cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL
    )
    while len(nasa.asked("opendap")) < 36:
        assert process.poll() is None
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    time.sleep(0.3)
    assert [path.name for path in (tmp_path / "cache").rglob("*.parquet")] == [
        "2020-08-01_2020-08-31.parquet"
    ]
    nasa.requests.clear()
    assert "Falling back to OPeNDAP" in windrel(tmp_path, *command[3:]).stderr
    assert len(nasa.asked("opendap")) == 30
    assert table(tmp_path / "results" / "study", "sites")["mean"][0] == pytest.approx(MEAN)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--at", "95,0"], "from -90 to 90"), (["--at", "53.8"], "latitude and a longitude")],
)
def test_bad_coordinates_are_refused(tmp_path, flags, cause):
    assert cause in windrel(tmp_path, "run", *flags, status=2).stderr


def test_the_papers_periods_have_the_printed_number_of_hours(tmp_path):
    plans = Run({"results": str(tmp_path), "cache": str(tmp_path), "source": "power"}).plans
    assert [plans[f"paper-{name}"].span.hours for name in ("mobility", "variability")] == [
        81_576,
        157_776,
    ]
    assert plans["paper-mobility"].cache.source == "power"
