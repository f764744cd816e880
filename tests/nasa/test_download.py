import json
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import pytest
import requests
import xarray as xr

from support.data import outside
from support.nasa import LOGIN_PAGE, TOKEN, MockNasa, cut_short, edited, status, true_speed
from support.running import windrel
from windrel.core.errors import InputError, ServiceError
from windrel.sources.cache import Cache
from windrel.sources.download import download
from windrel.sources.grid import Cell, cells_in, clusters
from windrel.sources.http import Client
from windrel.sources.merra2 import login, opendap
from windrel.sources.products import Span, download_span

CELL = Cell.nearest(53.885, 1.791)


def span(start, end):
    return Span(date.fromisoformat(start), date.fromisoformat(end))


DAYS = span("2020-08-30", "2020-09-02")  # reaches into the reprocessed stream 401


@pytest.fixture
def fetch(tmp_path, nasa):
    def run(source="merra2", cells=(CELL,), period=DAYS, provisional=False):
        run.cache = Cache(tmp_path, source, provisional)
        return download(run.cache, cells, period, run.said.append)

    run.said, run.files = [], lambda: sorted(path.name for path in tmp_path.rglob("*.parquet"))
    return run


def test_the_suite_cannot_leave_this_machine():
    with pytest.raises(RuntimeError, match="may not reach"):
        sys.audit(
            "socket.connect", None, ("example.invalid", 443)
        )  # the event alone: nothing is sent
    assert socket.getaddrinfo("127.0.0.1", 80)


@pytest.mark.parametrize(
    ("place", "centre"),
    [
        ((53.885, 1.791), (54, 1.875)),
        ((0, 359.9), (0, 0)),
        ((-28.93, 288.5568), (-29, -71.25)),
        ((90, 179.8), (90, -180)),
        ((-90, 180), (-90, -180)),
    ],
)
def test_the_nearest_cell(place, centre):
    cell = Cell.nearest(*place)
    assert (cell.lat, cell.lon) == centre


def test_boxes_and_clusters_at_the_dateline():
    cells = cells_in(0, 0.4, 179, -179)
    assert [cell.lon for cell in cells] == [179.375, -180, -179.375]
    assert sorted(map(len, clusters(cells))) == [1, 2]
    assert len(cells_in(-90, 90, -180, 180)) == 207_936


def test_periods():
    today = date(2026, 12, 20)
    assert download_span("merra2", None, None, today) == span("2016-01-01", "2025-12-31")
    assert download_span("merra2", None, None, date(2027, 1, 5)).end == date(2025, 12, 31)
    with pytest.raises(InputError, match="POWER covers 2001-01-01 to 2026-12-18"):
        download_span("power", date(1999, 1, 1), None, today)
    with pytest.raises(InputError, match="MERRA-2 covers 1980-01-01 to 2026-11-30"):
        download_span("merra2", None, date(2026, 12, 10), today)


@pytest.mark.parametrize("route", ["Giovanni", "OPeNDAP", "POWER"])
def test_the_three_routes_give_one_truth(fetch, nasa, route):
    if route == "OPeNDAP":
        nasa.always["giovanni"] = status(403)
    cells = [CELL, Cell.nearest(55, 0), Cell.nearest(0, 179.9)]
    assert fetch("power" if route == "POWER" else "merra2", cells) == {}
    for cell in cells:
        speed, pieces = fetch.cache.read(cell, DAYS)
        np.testing.assert_allclose(
            speed, true_speed(cell, DAYS), atol=0.0051 if route == "POWER" else 0
        )
        assert (pieces[0]["route"], pieces[0]["cell"]) == (route, [cell.lat, cell.lon])
        assert pieces[0]["address"].startswith(nasa.url) and date.fromisoformat(
            pieces[0]["accessed"]
        )
    assert any("Falling back to OPeNDAP" in line for line in fetch.said) == (route == "OPeNDAP")
    assert len(nasa.asked("opendap")) == (route == "OPeNDAP") * 2 * 4  # two boxes, four days
    assert not any(request["auth"] for request in nasa.asked("cmr") + nasa.asked("power"))


def test_the_real_subset_reads_correctly():
    path = outside("nasa", "samples", "merra2_u50m_v50m_20150101_71h_4x3.nc4")
    values, stamps = opendap.read_subset(path.read_bytes(), [Cell.nearest(51, 6.2)])
    with xr.open_dataset(path) as subset:
        point = subset.sel(lat=51, lon=6.25)
        np.testing.assert_array_equal(values[..., 0], [point.U50M, point.V50M])
    assert (len(stamps), stamps[0]) == (71, np.datetime64("2015-01-01T00:30"))


def test_only_what_is_missing_is_fetched(fetch, nasa):
    fetch(cells=[CELL, Cell.nearest(54.1, 1.9)], period=span("2005-01-01", "2022-04-21"))
    assert len(nasa.requests) == 2
    fetch(period=span("2010-03-01", "2011-01-01"))
    assert len(nasa.requests) == 2
    longer = span("2004-12-01", "2022-12-31")
    fetch(period=longer)
    assert [request["time"] for request in nasa.requests[2::2]] == [
        "2004-12-01T00:00:00/2004-12-31T23:59:59",
        "2022-04-22T00:00:00/2022-12-31T23:59:59",
    ]
    np.testing.assert_array_equal(fetch.cache.read(CELL, longer)[0], true_speed(CELL, longer))


def test_long_periods_are_split(fetch, nasa):
    fetch(period=span("1980-01-01", "2003-01-01"))
    fetch("power", period=span("2018-12-30", "2020-01-02"))
    assert (len(nasa.asked("giovanni")), len(nasa.asked("power"))) == (4, 3)


def test_the_catalogue_is_read_page_by_page(nasa, tmp_path):
    period = span("2015-01-01", "2020-12-31")
    nasa.faults["cmr"] = [status(429, Retry_After=0), cut_short]
    addresses = opendap.granule_addresses(Client(Cache(tmp_path, "merra2"), print), period)
    assert sorted(addresses) == period.days() and len(addresses) > 2_000
    assert "MERRA2_401" in addresses[date(2020, 9, 2)]


def hang(body):
    time.sleep(1.5)
    return 200, body, {}


@pytest.mark.parametrize("service", ["giovanni", "opendap", "power"])
@pytest.mark.parametrize(
    "fault",
    [
        status(503),
        status(429),
        cut_short,
        lambda body: (200, body[:-300], {}),
        status(200, b""),
        hang,
    ],
)
def test_a_passing_fault_is_retried(fetch, nasa, monkeypatch, service, fault):
    monkeypatch.setenv("WINDREL_TIMEOUT", "0.7")
    day = span("2020-01-01", "2020-01-01")
    nasa.faults[service] = [fault]
    if service == "opendap":
        nasa.always["giovanni"] = status(422)
    fetch("power" if service == "power" else "merra2", period=day)
    assert any("trying again" in line for line in fetch.said)
    np.testing.assert_allclose(fetch.cache.read(CELL, day)[0], true_speed(CELL, day), atol=0.0051)


def test_retry_after_is_honoured(fetch, nasa):
    nasa.faults["power"] = [status(429, Retry_After=1)]
    fetch("power")
    assert nasa.requests[1]["at"] - nasa.requests[0]["at"] >= 1


@pytest.mark.parametrize(
    "fault",
    [status(401, LOGIN_PAGE), status(200, LOGIN_PAGE), status(403, b"EULA Acceptance Failure")],
)
def test_a_refused_login_names_both_causes_and_caches_nothing(fetch, nasa, fault):
    nasa.always["giovanni"] = fault
    with pytest.raises(InputError, match=r"login.*token is wrong.*GES DISC agreement"):
        fetch()
    assert not fetch.files() and len(nasa.requests) == 1


@pytest.mark.parametrize(
    "fault",
    [
        edited(b"lat,54", b"lat,55"),
        edited(b"m s-1", b"km/h"),
        edited(b":30,", b":00,"),
        status(500),
    ],
)
def test_a_wrong_giovanni_reply_falls_back(fetch, nasa, fault):
    nasa.always["giovanni"] = fault
    fetch()
    assert {piece["route"] for piece in fetch.cache.read(CELL, DAYS)[1]} == {"OPeNDAP"}


@pytest.mark.parametrize("source", ["merra2", "power"])
def test_runs_of_zeros_are_refused_and_fill_values_masked(fetch, nasa, source):
    other = Cell.nearest(10, 10)

    def alter(lat, lon, wind):
        wind[:, 3:9] = 0 if lat > 50 else 1e15
        return wind

    nasa.alter, day = alter, span("2020-01-01", "2020-01-01")
    refused = fetch(source, [CELL, other], day)
    assert list(refused) == [CELL] and "6 exact zeros" in refused[CELL]
    assert fetch.cache.missing(CELL, day) == [day]
    assert np.flatnonzero(np.isnan(fetch.cache.read(other, day)[0])).tolist() == [3, 4, 5, 6, 7, 8]


def test_power_in_solar_time_or_with_an_error_is_not_cached(fetch, nasa):
    nasa.always["power"] = edited(b'"UTC"', b'"LST"')
    assert "not in UTC" in fetch("power")[CELL]
    nasa.always["power"] = status(
        422, json.dumps({"messages": ["Please shorten the extent."]}).encode()
    )
    with pytest.raises(InputError, match="shorten the extent"):
        fetch("power")
    nasa.always["power"] = status(503)
    with pytest.raises(ServiceError, match=r"failed 5 times.*503.*resume"):
        fetch("power")
    assert not fetch.files()


def test_geos_it_needs_permission_and_never_serves_a_study_without_it(fetch, nasa):
    nasa.geos_it_from, period = date(2020, 1, 1), span("2019-12-31", "2020-01-01")
    with pytest.raises(InputError, match="allow_geos_it"):
        fetch("power", period=period)
    assert fetch.files() == ["2019-12-31_2019-12-31.parquet"]
    fetch("power", period=period, provisional=True)
    assert [piece["provisional"] for piece in fetch.cache.read(CELL, period)[1]] == [False, True]
    nasa.geos_it_from = date.max
    fetch("power", period=period)
    assert not any(
        piece["provisional"]
        for piece in Cache(fetch.cache.root, "power", True).read(CELL, period)[1]
    )
    assert Cache(fetch.cache.root, "merra2").missing(CELL, period) == [period]


@pytest.mark.parametrize("source", ["merra2", "power"])
def test_days_not_yet_published_are_refused_with_the_last_one(fetch, nasa, source):
    nasa.published_until = last = date.today() - timedelta(50)
    with pytest.raises(InputError, match=f"published only up to {last}"):
        fetch(source, period=Span(last, last + timedelta(2)))


def test_runs_that_share_a_cache_share_its_limit_and_its_work(nasa, tmp_path):
    nasa.delay, cells = 0.15, [Cell.nearest(50, lon) for lon in range(12)]
    with ThreadPoolExecutor(3) as pool:
        orders = (cells, cells[::-1], cells[6:] + cells[:6])
        assert not any(
            pool.map(lambda order: download(Cache(tmp_path, "power"), order, DAYS, print), orders)
        )
    assert (nasa.most_at_once, len(nasa.requests)) == (4, 12)


def test_the_token_goes_to_no_other_host(fetch, nasa, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("default login someone password hidden\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    with MockNasa("127.0.0.2") as other:
        other.always["power"] = status(404)
        nasa.always["giovanni"] = status(
            302, Location=f"{other.url}/api/x?latitude=0&longitude=0&start=20200101&end=20200101"
        )
        nasa.opendap_url = other.url
        with pytest.raises(ServiceError, match="token was not sent"):
            fetch()
    assert {request["auth"] for request in other.requests} == {None}
    assert nasa.asked("giovanni")[0]["auth"] == f"Bearer {TOKEN}"


def test_an_echoed_token_is_not_repeated(fetch, nasa):
    nasa.always = dict.fromkeys(("giovanni", "opendap"), status(400, b"x" * 390 + TOKEN.encode()))
    with pytest.raises(ServiceError) as error:
        fetch()
    assert TOKEN[:8] not in str(error.value) + "".join(fetch.said)


@pytest.mark.parametrize("place", ["environment", "netrc"])
def test_a_password_is_exchanged_for_a_token(monkeypatch, tmp_path, place):
    """earthaccess fixes the login's address, so it is mocked at the adapter: nothing is sent."""

    def send(adapter, request, **_):
        reply = requests.Response()
        reply.status_code, reply.url, reply.request = 200, "", request
        reply._content = json.dumps(
            {"access_token": "fresh", "expiration_date": "01/01/2099"}
        ).encode()
        assert request.url.endswith("/find_or_create_token")
        return reply

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send)
    with pytest.raises(InputError, match=r"(?s)Register.*EARTHDATA_TOKEN"):
        login.earthdata_token()
    if place == "netrc":
        (tmp_path / "netrc").write_text(f"machine {login.HOST} login me password secret\n")
        monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    else:
        for name, value in (("USERNAME", "me"), ("PASSWORD", "secret"), ("TOKEN", "")):
            monkeypatch.setenv(f"EARTHDATA_{name}", value)
    assert login.earthdata_token() == "fresh"


def test_a_damaged_piece_says_how_to_mend_it(fetch):
    fetch()
    next(fetch.cache.folder(CELL).iterdir()).write_bytes(b"PAR1")
    with pytest.raises(InputError, match="Delete it"):
        fetch.cache.read(CELL, DAYS)


def test_the_cross_check_passes_and_can_fail(nasa, copy, tmp_path, monkeypatch):
    monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
    assert "4 routes agree" in windrel(tmp_path, "check-routes", "--at", "-33.06,138.54").stdout
    nasa.always["power"] = edited(rb'("2020091505": )', rb"\g<1>1")
    assert "do not agree" in windrel(tmp_path, "check-routes", status=1).stdout
