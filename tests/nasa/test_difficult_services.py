"""Services that limit the rate, fail on long requests, lack hours or drop connections."""

import os
import signal
import subprocess
import time
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
import pytest

import windrel
from support.nasa import dropped, edited, longest_span, rate_limit, real_wind, true_speed
from support.running import snakemake, snakemake_command, table
from windrel.sources import run_notes
from windrel.sources.cache import Cache
from windrel.sources.download import download
from windrel.sources.grid import Cell
from windrel.sources.merra2 import from_giovanni
from windrel.sources.products import Span

CELL = Cell.nearest(54, 1.875)
YEARS = Span(date(2018, 1, 1), date(2020, 12, 31))


def fetched(tmp_path, source="merra2", span=YEARS):
    said = []
    download(Cache(tmp_path, source, False), [CELL], span, said.append)
    speed = windrel.download(CELL.lat, CELL.lon, span.start, span.end, source, cache=tmp_path)
    np.testing.assert_allclose(speed, true_speed(CELL, span), atol=0.006)
    return said


def test_power_is_paced_and_the_cost_is_said_first(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDREL_PACE", "0.2")
    began = time.monotonic()
    said = fetched(tmp_path, "power")
    assert said[0].endswith("3 requests, about 3 s.") and "3 of 3" in said[-1]
    assert nasa.requests[-1]["at"] - began >= 0.4


def test_a_minute_of_429_is_outlasted_and_all_threads_wait(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDREL_PACE", "0.02")  # so a minute is 1.2 s
    nasa.refuse = lambda request: 429 if request["at"] < nasa.requests[0]["at"] + 1.2 else None
    fetched(tmp_path, "power", Span(date(2010, 1, 1), date(2019, 12, 31)))
    assert len(nasa.requests) <= 10 + 4 * 5  # each thread's tries, where 60 turns came by


def test_a_short_retry_after_makes_windrel_no_less_patient(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv("WINDREL_PACE", "0.1")  # so 11 s are 1.1 s

    def limited(body):
        if time.monotonic() < nasa.requests[0]["at"] + 1.1:
            return 429, b"{}", {"Retry-After": "0.1"}
        return 200, body, {}

    nasa.always["power"] = limited
    fetched(tmp_path, "power", Span(date(2019, 1, 1), date(2019, 1, 31)))
    assert len(nasa.requests) <= 3  # after 0, 0.4 and 1.2 s


@pytest.mark.parametrize(("days", "requests"), [(400, 5 + 2 * 3), (40, 5 + 2 * 5 + 2 * 36)])
def test_shorter_spans_are_tried_before_opendap(nasa, tmp_path, days, requests):
    nasa.refuse = longest_span(days)
    fetched(tmp_path)
    assert len(nasa.asked("giovanni")) == len(nasa.requests) == requests


@pytest.mark.parametrize(
    ("fault", "days"),
    [
        (edited(rb"2019-03-07 05:30,.*\n", b""), 1),
        (edited(rb"(2019-03-07 05:30),.*", rb"\1,1e+15"), 1),
        (edited(rb"(2020-12-(29|30|31) ..:30),.*", rb"\1,1e+15"), 3),
    ],
)
def test_opendap_brings_only_the_days_that_giovanni_lacks(nasa, tmp_path, fault, days):
    nasa.always["giovanni"] = fault
    fetched(tmp_path)
    assert len(nasa.asked("opendap")) == days


@pytest.mark.slow
@pytest.mark.parametrize("source", ["power", "merra2"])
def test_both_papers_at_full_size_through_an_interruption(nasa, tmp_path, monkeypatch, source):
    monkeypatch.setenv("WINDREL_PACE", "0.05")
    nasa.truth = real_wind
    nasa.refuse = rate_limit(40, 3) if source == "power" else longest_span(3_000)
    nasa.faults["giovanni" if source == "merra2" else source] += [None] * 6 + [dropped, None] * 4
    config = {"studies": "[paper-mobility,paper-variability]", "source": source}
    command = snakemake_command(**config)
    with (tmp_path / "first.log").open("w") as log:
        # Tests that a script starts in the background inherit a SIGINT that is ignored.
        heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        first = subprocess.Popen(
            command, cwd=tmp_path, stderr=log, start_new_session=True, preexec_fn=heed
        )
        while len(list(tmp_path.glob("cache/*/**/*.parquet"))) < 30 and first.poll() is None:
            time.sleep(0.2)
        os.killpg(first.pid, signal.SIGINT)
        first.wait()
    requests = {"power": "180 requests, about 3 min", "merra2": "36 requests, about 2 min"}
    assert f"for 18 cells: {requests[source]}" in (tmp_path / "first.log").read_text()
    held = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cache/*/**/*.parquet")}
    asked_before = len(nasa.requests)

    snakemake(tmp_path, **config)
    assert len(nasa.requests) > asked_before, "the interruption left nothing to download"
    assert held == {path: path.stat().st_mtime_ns for path in held}
    for paper, hours, figures in (("mobility", 81_576, 10), ("variability", 157_776, 7)):
        folder = tmp_path / "results" / f"paper-{paper}"
        sites = table(folder, "sites")
        assert set(sites.n_valid) == {hours} and set(sites.n_missing) == {0}
        cell = Cell.nearest(sites.lat[0], sites.lon[0])
        times = pd.date_range(sites.start[0].tz_localize(None), periods=hours, freq="h")
        mean = np.hypot(*real_wind(cell.lat, cell.lon, times)).mean()
        assert sites["mean"][0] == pytest.approx(mean, abs=1e-3)
        assert set(table(folder, "generators").query("used").method) == {"log"}
        assert table(folder, "claims").holds.notna().mean() > 0.8
        assert len(list(folder.glob("figures/*.png"))) == figures

        published = table(folder, "published")
        assert (published.verdict == "differs").mean() > 0.6
        assert published.computed.notna().mean() > 0.95
        np.testing.assert_array_equal(
            published.query("quantity == 'weibull_scale'").computed, sites.weibull_scale
        )
        # Taken as rates, the hourly chances give the moves that the record itself shows.
        counted = table(folder, "long_run").query("indicator == 'tmr'").set_index("site").observed
        rows = published.query("quantity == 'value indicator=tmr'")
        np.testing.assert_allclose(rows.by_holding, counted[rows.site], rtol=1e-3)


@pytest.mark.slow(one_process=True)
def test_an_outage_is_forgotten_by_later_jobs_and_between_months(nasa, tmp_path, monkeypatch):
    monkeypatch.setenv(run_notes.FOLDER, str(tmp_path))
    monkeypatch.setattr(from_giovanni, "_OUTAGE_PAUSES", 0)
    nasa.refuse = lambda request: (
        503 if request["service"] == "giovanni" and not nasa.asked("opendap") else None
    )
    assert "Giovanni answers again." in fetched(tmp_path)
    assert len(nasa.asked("opendap")) == 31

    run_notes.write(run_notes.OUTAGE, f"{time.time() - 1} status 503")
    fetched(tmp_path, span=Span(date(2010, 1, 1), date(2010, 12, 31)))
    assert len(nasa.asked("opendap")) == 31


@pytest.mark.slow
def test_the_papers_with_no_account(nasa, copy, tmp_path):
    nasa.truth = real_wind
    output = snakemake(tmp_path, "papers")
    assert "from NASA POWER's open copy" in output
    assert len(copy.chunks_asked()) == 68 and set(copy.chunks_asked().values()) == {1}
    assert len(list(tmp_path.glob("results/*/figures/*.png"))) == 25
    published = table(tmp_path / "results" / "paper-mobility", "published")
    assert published.computed.notna().mean() > 0.95
