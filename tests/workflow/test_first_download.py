"""A first download works, or says why. The replies are those that NASA is known to give."""

import json
import os

import pytest

from support.data import ROOT
from support.nasa import TOKEN, status
from support.running import snakemake, windrel, write_study

PASSWORD = "correct-horse-0815"
SITES = [{"name": f"P{lat}", "lat": lat, "lon": 2} for lat in (10, 20, 30, 40)]
BAD_TOKEN = status(401, b'{"code": 401, "message": "Invalid bearer token"}')
OUTAGE = status(500, b'{"message":null}')
LOGIN = ROOT / "tests" / "support" / "login"


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "project"
    folder.mkdir()
    write_study(folder, sites=SITES, period={"start": "2020-08-01", "end": "2020-08-03"})
    return folder


@pytest.fixture
def count_logins(nasa, tmp_path, monkeypatch):
    (tmp_path / "logins").touch()
    monkeypatch.delenv("EARTHDATA_TOKEN")
    for name, value in {
        "PYTHONPATH": os.pathsep.join([str(LOGIN), os.environ["PYTHONPATH"]]),
        "LOGINS": str(tmp_path / "logins"),
        "RIGHT_PASSWORD": PASSWORD,
        "FRESH_TOKEN": TOKEN,
        "EARTHDATA_USERNAME": "me",
        "EARTHDATA_PASSWORD": PASSWORD,
    }.items():
        monkeypatch.setenv(name, value)
    return lambda: len((tmp_path / "logins").read_text().split())


def downloaded(folder, status=0):
    return snakemake(folder, "download", "--keep-going", studies="study.yaml", status=status)


def assert_no_secret(folder, output, *secrets):
    stored = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    for secret in secrets:
        assert not any(secret.encode() in text for text in [output.encode(), *stored])


def test_a_run_logs_in_once(folder, nasa, count_logins):
    output = downloaded(folder)
    assert count_logins() == 1 and len(nasa.requests) == 2 * len(SITES)
    assert_no_secret(folder, output, PASSWORD, TOKEN)


def put_in_netrc(password, folder, monkeypatch):
    monkeypatch.delenv("EARTHDATA_PASSWORD")
    netrc = folder.parent / "netrc"
    netrc.write_text(f"machine urs.earthdata.nasa.gov login me password {password}\n")
    monkeypatch.setenv("NETRC", str(netrc))


@pytest.mark.slow(one_process=True)
def test_an_expired_token_gives_way_to_the_password(folder, nasa, count_logins, monkeypatch):
    put_in_netrc(PASSWORD, folder, monkeypatch)
    monkeypatch.setenv("EARTHDATA_TOKEN", "expired-0815")
    output = downloaded(folder)
    assert "the password is used" in output and not nasa.asked("opendap")
    assert_no_secret(folder, output, PASSWORD, TOKEN, "expired-0815")


def test_a_wrong_password_is_tried_once(folder, nasa, count_logins, monkeypatch):
    put_in_netrc("wrong-horse-0815", folder, monkeypatch)
    output = downloaded(folder, status=2)
    assert count_logins() == 1 and not nasa.requests
    assert "Invalid user credentials" in output and "lock the account" in output
    assert_no_secret(folder, output, "wrong-horse-0815")


@pytest.mark.parametrize(
    ("replies", "reason"),
    [
        ({"giovanni": OUTAGE, "quota": BAD_TOKEN}, "Invalid bearer token"),
        (
            {"giovanni": status(403, json.dumps({"message": "Bad or missing token"}).encode())},
            "Bad or missing token",
        ),
    ],
    ids=["500", "403"],
)
@pytest.mark.slow(one_process=True)
def test_a_refused_token_is_no_outage(folder, nasa, replies, reason):
    nasa.always = replies
    done = windrel(folder, "run", "study.yaml", "--cache", "cache", "--cores", "1", status=2)
    assert reason in done.stderr and "agreement" in done.stderr
    assert [request["service"] for request in nasa.requests] == list(replies)
    assert_no_secret(folder, done.stderr, TOKEN)


@pytest.mark.slow(one_process=True)
def test_an_outage_is_waited_out_once_and_the_fallback_says_its_whole_cost(folder, nasa):
    nasa.always["giovanni"] = OUTAGE
    output = snakemake(folder, "download", "--cores", "1", studies="study.yaml")
    days = 3 * 2  # one request serves a box of cells, and the four sites lie in two
    assert len(nasa.asked("opendap")) == days and len(nasa.asked("quota")) == 1
    # Waiting takes five tries. After that, a job only asks now and then whether Giovanni is back.
    assert len(nasa.asked("giovanni")) < 2 * 5
    assert f"the whole run takes {days} requests" in output


@pytest.mark.slow(one_process=True)
def test_a_region_needs_no_account_and_fetches_each_chunk_once(tmp_path, nasa, copy):
    box = {"south": 53.5, "north": 54.5, "west": 1.5, "east": 4.5}
    period = {"start": "2020-08-01", "end": "2020-08-31"}
    write_study(tmp_path, sites=box, period=period, analyses=["markov"])
    output = downloaded(tmp_path)
    assert len(list(tmp_path.glob("results/study/work/*/download_sites"))) > 1
    assert len(copy.chunks_asked()) == 2 * 2 and set(copy.chunks_asked().values()) == {1}
    assert "15 cells: 4 requests, about 4 s and up to 28 MB, from NASA POWER's open" in output
