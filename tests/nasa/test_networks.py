"""Certificates, proxies, a login that is down, and data that are published late."""

import ssl
import subprocess
from datetime import date, timedelta

import pytest
import requests

from support.nasa import MockNasa, status
from support.running import by_workflow
from windrel.core.errors import InputError, ServiceError
from windrel.sources.cache import Cache
from windrel.sources.download import download
from windrel.sources.grid import Cell
from windrel.sources.http import ATTEMPTS, Client
from windrel.sources.products import Span, coverage

DAYS = Span(date(2020, 1, 1), date(2020, 1, 2))


def fetched(folder, said, source="power"):
    return download(Cache(folder, source), [Cell.nearest(54, 2)], DAYS, said.append)


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    """Of a POWER on loopback that nobody has vouched for."""
    path, key = tmp_path / "own.pem", tmp_path / "own.key"
    words = (
        "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run([*words.split(), "-out", path, "-keyout", key], check=True, capture_output=True)
    context, server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), MockNasa()
    context.load_cert_chain(path, key)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv("WINDREL_POWER_URL", server.url.replace("http", "https"))
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)
    with server:
        yield path


@pytest.mark.parametrize("name", ["REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"])
def test_certificates(certificate, tmp_path, monkeypatch, name):
    said = []
    with pytest.raises(InputError, match=r"not trusted.*REQUESTS_CA_BUNDLE"):
        fetched(tmp_path, said)
    monkeypatch.setenv(name, "nowhere.pem")
    with pytest.raises(InputError, match=f"{name} names the certificates nowhere.pem"):
        fetched(tmp_path, said)
    monkeypatch.setenv(name, str(certificate))
    assert fetched(tmp_path, said) == {} and "again" not in " ".join(said)


def test_a_proxy_that_wants_a_login_is_asked_once(nasa, tmp_path):
    nasa.always["power"] = status(407)
    with pytest.raises(InputError, match=r"proxy.*407"):
        fetched(tmp_path, [])
    assert len(nasa.requests) == 1


def test_a_login_that_is_down_is_not_a_wrong_password(monkeypatch, tmp_path):
    """earthaccess fixes the login's address, so it is mocked at the adapter: nothing is sent."""
    statuses = [503, 429, 200, *[503] * ATTEMPTS, 401]

    def send(adapter, request, **_):
        reply = requests.Response()
        reply.status_code, reply.url, reply.request = statuses.pop(0), "", request
        reply._content = b'{"access_token": "fresh", "expiration_date": ""}'
        return reply

    monkeypatch.setattr(requests.adapters.HTTPAdapter, "send", send)
    monkeypatch.setenv("EARTHDATA_USERNAME", "me")
    monkeypatch.setenv("EARTHDATA_PASSWORD", "secret")
    client = Client(Cache(tmp_path, "merra2"), print)
    client.log_in()
    assert client.redacted("fresh") == "[token]"
    with pytest.raises(ServiceError, match=r"out of service.*503"):
        client.log_in()
    with pytest.raises(InputError, match="user name or password"):
        client.log_in()


@pytest.mark.parametrize("source", ["power", "merra2"])
def test_an_open_end_is_where_the_published_data_end(nasa, tmp_path, source):
    start = date.today() - timedelta(110)
    nasa.published_until = coverage(source, date.today()).end - timedelta(3)
    study = {
        "sites": [{"name": "A", "lat": 54, "lon": 2}],
        "source": source,
        "analyses": ["markov"],
    }
    ends = by_workflow(tmp_path, period={"start": start}, **study)["sites"].end
    assert ends[0].date() == nasa.published_until
    with pytest.raises(InputError, match="published only up to"):
        by_workflow(
            tmp_path, period={"start": start, "end": nasa.published_until + timedelta(1)}, **study
        )
