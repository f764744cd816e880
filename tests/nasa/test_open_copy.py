"""MERRA-2 with no account. Each case ends in the right values, the next route or one message."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import windrel
from support.nasa import TOKEN, status, true_speed
from support.open_copy import PACKED, SCALED
from support.running import windrel as command
from windrel.core.errors import InputError, ServiceError
from windrel.sources import run_notes
from windrel.sources.cache import Cache, Wanted
from windrel.sources.download import download
from windrel.sources.grid import Cell, cells_in
from windrel.sources.products import Span

CELL = Cell.nearest(54, 1.875)  # in the tile 57.58
DAYS = Span(date(2019, 5, 1), date(2019, 5, 3))
ACROSS_CHUNKS = Span(date(2020, 12, 29), date(2021, 1, 2))
LAYOUTS = {
    "floats": ({}, 1e-6),
    "scale filter": (SCALED, 0.008),
    "scale attribute": (PACKED, 0.008),
    "other layout": ({"chunks": (1_000, 3, 7), "order": "F", "dtype": ">f8"}, 1e-6),
}


@pytest.fixture
def cache(tmp_path, copy):
    copy.cells = {CELL}
    return Cache(tmp_path, "merra2")


def assert_true_wind(cache, cell, span, routes=("POWER Zarr",), within=1e-6):
    speed, pieces = cache.read(cell, span)
    np.testing.assert_allclose(speed, true_speed(cell, span), atol=within)
    assert {piece["route"] for piece in pieces} == set(routes)


def is_empty(cache):
    return not list(cache.root.rglob("*.parquet"))


def spoil_chunks(nasa, spoil):
    nasa.always["zarr"] = lambda body: (200, spoil(body) if len(body) > 50_000 else body, {})


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_period_across_two_chunks(cache, copy, nasa, layout):
    copy.wind, within = LAYOUTS[layout]
    said = []
    assert not download(cache, [CELL], ACROSS_CHUNKS, said.append)
    assert_true_wind(cache, CELL, ACROSS_CHUNKS, within=within)
    assert "4 requests" in said[0] and "28 MB" in said[0] and "open copy" in said[0]
    assert {request["auth"] for request in nasa.requests} == {None}


def test_xarray_reads_the_same_wind_from_the_store(cache, copy):
    copy.wind = PACKED
    speed = windrel.download(CELL.lat, CELL.lon, DAYS.start, DAYS.end, cache=cache.root)
    with xr.open_zarr(copy.folder, chunks=None) as store:
        point = store.sel(lat=CELL.lat, lon=CELL.lon, time=slice("2019-05-01", "2019-05-03"))
        np.testing.assert_allclose(speed, np.hypot(point.U50M, point.V50M), atol=1e-5)
        assert speed.index[0] == pd.Timestamp(point.time.values[0], tz="UTC") + timedelta(hours=0.5)
    assert speed.attrs["route"] == ["POWER Zarr"] and "open copy" in speed.attrs["credit"]


def test_cells_in_several_chunks_at_the_date_line_and_the_pole(cache, copy):
    cells = [*cells_in(-20.5, -20, 179, -179.3), Cell.nearest(90, 179.4)]
    copy.cells = set(cells)
    download(cache, cells, DAYS, print)
    for cell in cells:
        assert_true_wind(cache, cell, DAYS)
    assert len(copy.chunks_asked()) == 2 * 5 and set(copy.chunks_asked().values()) == {1}


def test_jobs_that_share_a_chunk_fetch_it_once_whatever_their_periods(cache, copy):
    cells = [Cell(CELL.row, 290 + number) for number in range(3)]
    copy.cells = set(cells)
    wanted = [
        Wanted(cell, Span(date(year, 1, 1), date(year, 1, 9)))
        for cell, year in zip(cells, (2014, 2016, 2018), strict=True)
    ]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda one: download(cache, [one.cell], one.span, print, wanted), wanted))
    assert copy.chunks_asked() == {"U50M/4.57.58": 1, "V50M/4.57.58": 1}
    for cell, span in wanted:
        assert_true_wind(cache, cell, span)


@pytest.mark.parametrize("layout", list(LAYOUTS)[:3])
def test_the_padded_end_is_no_wind(cache, copy, layout):
    copy.wind, within = LAYOUTS[layout]
    copy.last_day = date.today() - timedelta(70)
    start, late = copy.last_day - timedelta(5), copy.last_day + timedelta(3)
    with pytest.raises(InputError, match=f"only up to {copy.last_day}.*EARTHDATA_TOKEN"):
        windrel.download(CELL.lat, CELL.lon, start, late, cache=cache.root)
    assert cache.missing(CELL, Span(start, late)) == [Span(late - timedelta(2), late)]
    assert_true_wind(cache, CELL, Span(start, copy.last_day), within=within)


def test_an_open_end_is_the_copys_and_its_last_chunk_is_fetched_once(cache, copy, monkeypatch):
    monkeypatch.setenv(run_notes.FOLDER, str(cache.root))
    copy.last_day = date.today() - timedelta(70)
    span = Span(copy.last_day - timedelta(5), copy.last_day + timedelta(5))
    for _ in range(2):
        with pytest.raises(InputError) as error:
            download(cache, [CELL], span, print)
        assert error.value.last_day == copy.last_day
    assert set(copy.chunks_asked().values()) == {1}


def test_days_that_the_copy_lacks_get_advice_or_the_next_route(cache, copy, nasa, monkeypatch):
    other = Cell.nearest(10, 10)
    copy.cells, copy.unwritten = {CELL, other}, {"5.57.58"}
    refused = download(cache, [CELL, other], ACROSS_CHUNKS, print)
    assert list(refused) == [CELL]
    assert "lacks 2020-12-31 to 2021-01-02" in refused[CELL]
    assert "`period`" in refused[CELL] and "EARTHDATA_TOKEN" in refused[CELL]
    with pytest.raises(InputError, match="lacks 1980-12-20 to 1980-12-30"):
        windrel.download(10, 10, "1980-12-20", "1981-01-02", cache=cache.root)

    monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
    assert not download(cache, [CELL, other], ACROSS_CHUNKS, print)
    assert_true_wind(cache, CELL, ACROSS_CHUNKS, ["POWER Zarr", "Giovanni"])


@pytest.mark.parametrize(
    "spoil",
    [lambda body: body[:-999], lambda body: body[:16] + bytes(len(body) - 16), lambda _: b""],
    ids=["cut short", "blanked", "empty"],
)
def test_a_damaged_chunk_is_never_kept(cache, nasa, spoil):
    spoil_chunks(nasa, spoil)
    with pytest.raises(ServiceError, match=r"a damaged chunk.*run again"):
        download(cache, [CELL], DAYS, print)
    assert is_empty(cache)


def test_a_fill_value_that_is_not_declared_is_no_wind(cache, nasa):
    def alter(lat, lon, wind):
        wind[0, 24 * 400 + 5] = -999
        return wind

    nasa.alter, span = alter, Span(date(2014, 1, 1), date(2014, 2, 28))
    assert "lacks 2014-02-04 to 2014-02-04" in download(cache, [CELL], span, print)[CELL]


CHANGES = {
    "unit": lambda copy: copy.wind.update(attributes={"units": "km/h"}),
    "grid": lambda copy: copy.axes.update(lon=copy.axes["lon"] + 180),
    "shape": lambda copy: copy.axes.update(lat=copy.axes["lat"][::2]),
    "whole hour": lambda copy: copy.axes.update(time=copy.axes["time"] * 3),
    "cannot be read": lambda copy: setattr(copy, "time_units", "local solar time"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_store_is_refused_before_any_chunk(cache, copy, change):
    CHANGES[change](copy)
    with pytest.raises(ServiceError, match=f"open copy could not be read.*{change}"):
        download(cache, [CELL], DAYS, print)
    assert is_empty(cache) and not copy.chunks_asked()


def test_a_codec_that_runs_code_is_refused(cache, nasa):
    def with_pickle(body):
        metadata = json.loads(body)
        metadata["metadata"]["lat/.zarray"]["filters"] = [{"id": "pickle"}]
        return 200, json.dumps(metadata).encode(), {}

    nasa.faults["zarr"] = [with_pickle]
    with pytest.raises(ServiceError, match="pickle"):
        download(cache, [CELL], DAYS, print)


def test_an_interrupted_download_resumes_and_never_passes_for_the_whole(cache, copy, nasa):
    nasa.refuse = lambda request: 503 if "50M/5." in request["path"] else None
    with pytest.raises(ServiceError, match="503"):
        windrel.download(CELL.lat, CELL.lon, "2020-06-01", cache=cache.root)
    nasa.refuse = lambda request: None
    speed = windrel.download(CELL.lat, CELL.lon, "2020-06-01", cache=cache.root)
    assert speed.index[-1].year >= 2025 and copy.chunks_asked()["U50M/4.57.58"] == 1


@pytest.mark.parametrize(("count", "route"), [(1, "Giovanni"), (3, "POWER Zarr")])
def test_with_an_account_the_fewer_requests_go_first(cache, copy, nasa, monkeypatch, count, route):
    monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
    copy.cells = cells = [Cell(CELL.row, 290 + number) for number in range(count)]
    download(cache, cells, DAYS, print)
    assert_true_wind(cache, cells[0], DAYS, [route])
    assert len({request["service"] for request in nasa.requests}) == 1
    assert {request["auth"] for request in nasa.asked("zarr")} <= {None}


@pytest.mark.parametrize(
    ("replies", "requests", "words"),
    [
        ({"giovanni": status(503)}, 5, "503"),
        ({"giovanni": status(429), "quota": status(200, b'{"quota": 1.0}')}, 1, "monthly quota"),
        ({"giovanni": status(200, b"Sorry, U50M is unavailable.")}, 1, "U50M is unavailable"),
        ({"giovanni": status(401)}, 1, "login was refused"),
    ],
    ids=["outage", "quota", "sentence", "token"],
)
def test_the_copy_stands_in_for_giovanni(cache, nasa, monkeypatch, replies, requests, words):
    monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
    nasa.always, said = replies, []
    download(cache, [CELL], DAYS, said.append)
    assert_true_wind(cache, CELL, DAYS)
    assert len(nasa.asked("giovanni")) == requests and not nasa.asked("opendap")
    assert words in " ".join(said)


def test_a_broken_netrc_does_not_stop_a_user_without_an_account(cache, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("nonsense here")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    download(cache, [CELL], DAYS, print)
    assert_true_wind(cache, CELL, DAYS)


def test_the_routes_are_checked_without_an_account(cache, nasa, tmp_path):
    at = ("--at", "54,1.875")
    assert "2 routes agree" in command(tmp_path, "check-routes", *at).stdout
    nasa.alter = lambda lat, lon, wind: np.roll(wind, 1, axis=1)  # the copy is written already
    assert "do not agree" in command(tmp_path, "check-routes", *at, status=1).stdout


def test_a_run_on_files_imports_nothing_of_the_download():
    modules = "windrel.pipeline.starting, windrel.pipeline.reading, windrel.cli.run"
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numcodecs", "requests", "windrel.sources.merra2.open_copy"} & set(loaded)
