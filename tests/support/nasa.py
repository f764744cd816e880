"""Giovanni, CMR, OPeNDAP, POWER and its open copy on loopback, shaped after their real replies."""

import json
import re
import threading
import time
from collections import defaultdict
from datetime import date
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import xarray as xr

TOKEN = "eyJ-secret-test-token-4711"
LOGIN_PAGE = b"<!DOCTYPE html><html><title>Earthdata Login</title><form>Password</form></html>"
_PERIODS = np.array([7.3, 24, 31.7, 59, 97, 211, 443, 8766])
_NETCDF_LOCK = threading.Lock()


def truth(lat, lon, times):
    """U and V at a cell's centre, for any hours: a sum of waves that depends on the place."""
    hours = np.asarray((times - pd.Timestamp("1980-01-01")) / pd.Timedelta(hours=1))
    rng = np.random.default_rng([round(lat * 2) + 180, round(lon * 1.6) % 576])
    phases, sizes = (
        rng.uniform(0, 7, (2, 1, 8)),
        rng.uniform(0.4, 1.3, 8) * [1, 2, 3, 3, 4, 4, 4, 2],
    )
    waves = sizes * np.sin(2 * np.pi * hours[:, None] / _PERIODS + phases)
    return (waves.sum(axis=2) * (1 + 0.15 * np.sin(lat / 2) + 0.1 * np.cos(lon / 3))).astype(
        np.float32
    )


def true_speed(cell, span):
    times = pd.date_range(f"{span.start} 00:30", f"{span.end} 23:30", freq="h")
    return np.hypot(*truth(cell.lat, cell.lon, times).astype(float))


def status(code, body=b"{}", **headers):
    return lambda _: (code, body, {key.replace("_", "-"): value for key, value in headers.items()})


def edited(old, new):
    return lambda body: (200, re.sub(old, new, body), {})


def cut_short(body):
    return 200, body[: len(body) // 2], {"Content-Length": len(body)}


def dropped(body):
    raise ConnectionAbortedError


def real_wind(lat, lon, times):
    """A bundled MERRA-2 record, which starts at another year and is scaled for each cell."""
    from support.data import record

    speed = record("merra2-ne").to_numpy()
    hours = np.asarray((times - pd.Timestamp("2000-01-01")) // pd.Timedelta(hours=1))
    cell = round(abs(lat) * 2 + abs(lon) * 1.6)
    speed = speed[(hours + 8_766 * cell) % len(speed)] * (0.6 + cell % 9 / 20)
    return np.outer([0.6, 0.8], speed).astype(np.float32)


class MockNasa(ThreadingHTTPServer):
    """`faults[service]` is a list of functions from the true body to (status, body, headers),
    used up one request at a time; `always[service]` is used for every request. `refuse` gives
    the status with which a request is turned away, or None."""

    daemon_threads = True

    def __init__(self, host="127.0.0.1"):
        super().__init__((host, 0), _Handler)
        self.url = self.opendap_url = f"http://{host}:{self.server_port}"
        self.faults, self.always, self.requests = defaultdict(list), {}, []
        self.truth, self.refuse = truth, lambda request: None
        self.alter = lambda lat, lon, wind: wind
        self.published_until, self.geos_it_from, self.delay = date.max, date.max, 0
        self.lock, self.running, self.most_at_once = threading.Lock(), 0, 0

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, request, address):
        """A client that hangs up early is part of the tests."""

    def asked(self, service):
        return [request for request in self.requests if request["service"] == service]

    def wind(self, lat, lon, times):
        return self.alter(lat, lon, self.truth(lat, lon, times))

    def giovanni(self, query, *_):
        lat, lon = json.loads(query["location"])
        first, last = map(pd.Timestamp, query["time"].split("/"))
        times = pd.date_range(first + pd.Timedelta(minutes=30), last, freq="h")
        assert len(times) <= 200_000
        times, name = times[times.date <= self.published_until], query["data"][-4:]
        values = self.wind(lat, lon, times)["UV".index(name[0])]
        head = (
            f"prod_name,M2T1NXSLV.5.12.4\ndoi,10.5067/VJAFPLI1CSIV\nparam_short_name,{name}\n"
            f"param_name,Wind at 50 m, time average\nunit,m s-1\nundef,1e+15\nlat,{lat}\n"
            f"lon,{lon}\n"
            f"Request_time,{time.ctime()}\n\nTimestamp (UTC),Data\n"
        )
        stamps = np.datetime_as_string(times.to_numpy(), "m").tolist()
        rows = "".join(f"{t},{v:.9g}\n" for t, v in zip(stamps, values.tolist(), strict=True))
        return (head + rows.replace("T", " ")).encode(), {}

    def zarr(self, _, path, __):
        return self.copy.read(path), {}

    def quota(self, *_):
        return b'{"quota": 2e-9}', {}

    def power(self, query, *_):
        lat, lon = float(query["latitude"]), float(query["longitude"])
        times = pd.date_range(query["start"], f"{query['end']} 23:00", freq="h")
        speed = np.hypot(
            *self.wind(lat, lon, times + pd.Timedelta(minutes=30)).astype(float)
        ).round(2)
        speed[(times.date > self.published_until) | (speed > 1e9)] = -999
        hours = times.year * 10**6 + times.month * 10**4 + times.day * 100 + times.hour
        header = {
            "api": {"version": "v2.10.5"},
            "sources": ["MERRA2"] + ["GEOSIT"] * (times[-1].date() >= self.geos_it_from),
            "fill_value": -999.0,
            "time_standard": query.get("time-standard", "lst").upper(),
        }
        content = {
            "geometry": {"type": "Point", "coordinates": [lon, lat, 12.3]},
            "properties": {
                "parameter": {"WS50M": dict(zip(hours.tolist(), speed.tolist(), strict=True))}
            },
            "header": header,
            "parameters": {"WS50M": {"units": "m/s"}},
        }
        return json.dumps(content).encode(), {}

    def cmr(self, query, _, headers):
        assert (query["short_name"], query["version"]) == ("M2T1NXSLV", "5.12.4")
        days = pd.date_range(*(end[:10] for end in query["temporal[]"].split(",")))
        names = [
            f"MERRA2_{stream}.tavg1_2d_slv_Nx.{day:%Y%m%d}.nc4"
            for day in days[days.date <= self.published_until]
            # One day is listed under both streams.
            for stream in ([401, 400][: 1 + (day.day == 2)] if f"{day:%Y%m}" == "202009" else [400])
        ]
        first = int(headers.get("CMR-Search-After", 0))
        page = names[first : first + int(query["page_size"])]
        folder = f"{self.opendap_url}/collections/C1276812863-GES_DISC/granules/M2T1NXSLV.5.12.4%3A"
        items = [
            {
                "meta": {"concept-id": f"G{first + number}-GES_DISC", "provider-id": "GES_DISC"},
                "umm": {
                    "RelatedUrls": [
                        {"URL": f"{self.url}/data/{name}", "Type": "GET DATA"},
                        {
                            "URL": folder + name,
                            "Type": "USE SERVICE API",
                            "Description": "OPeNDAP request URL",
                        },
                    ]
                },
            }
            for number, name in enumerate(page)
        ]
        more = {"CMR-Hits": len(names), "CMR-Search-After": first + len(page)}
        return json.dumps({"hits": len(names), "items": items}).encode(), more

    def opendap(self, query, path, _):
        stream, day = re.search(
            r"MERRA2_(\d+)\.tavg1_2d_slv_Nx\.(\d{8})\.nc4\.dap\.nc4$", path
        ).groups()
        assert (stream == "401") == day.startswith("202009")
        j0, j1, i0, i1 = map(
            int,
            re.match(r"/U50M\[0:23\]\[(\d+):(\d+)\]\[(\d+):(\d+)\];", query["dap4.ce"]).groups(),
        )
        lat, lon = np.arange(j0, j1 + 1) * 0.5 - 90 - 1.8e-13, np.arange(i0, i1 + 1) * 0.625 - 180
        times = pd.date_range(f"{day} 00:30", periods=24, freq="h")
        wind = np.array([[self.wind(y, x, times) for x in lon] for y in lat]).transpose(2, 3, 0, 1)
        variables = {
            name: (("time", "lat", "lon"), values, {"units": "m s-1"})
            for name, values in zip(("U50M", "V50M"), wind, strict=True)
        }
        minutes = ("time", np.arange(24, dtype="i4") * 60, {"units": f"minutes since {times[0]}"})
        with _NETCDF_LOCK:
            subset = xr.Dataset(variables, {"time": minutes, "lat": lat, "lon": lon})
            return bytes(subset.to_netcdf(engine="h5netcdf")), {}


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        services = {
            "timeseries": "giovanni",
            "quota": "quota",
            "api": "power",
            "search": "cmr",
            "merra2": "zarr",
            "collections": "opendap",
        }
        service, query = services[address.path.split("/")[1]], dict(parse_qsl(address.query))
        signature = self.headers.get("Authorization")
        with server.lock:
            request = {
                "service": service,
                "path": address.path,
                "auth": signature,
                "at": time.monotonic(),
            }
            server.requests.append(request | query)
            fault = (
                server.faults[service].pop(0)
                if server.faults[service]
                else server.always.get(service)
            )
            refusal = server.refuse(server.requests[-1])
            server.running += 1
            server.most_at_once = max(server.most_at_once, server.running)
        try:
            time.sleep(server.delay)
            if refusal:
                code, body, headers = refusal, b"{}", {}
            elif service in ("giovanni", "opendap") and signature != f"Bearer {TOKEN}":
                code, body, headers = (
                    401,
                    json.dumps({"code": 401, "message": f"Bad: {signature}"}).encode(),
                    {},
                )
            else:
                code, (body, headers) = (
                    200,
                    getattr(server, service)(query, address.path, self.headers),
                )
                if body is None:
                    code, body = 404, b"<Error><Code>NoSuchKey</Code></Error>"
                elif fault:
                    code, body, headers = fault(body)
        finally:
            with server.lock:
                server.running -= 1
        self.send_response(code)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)


def rate_limit(most, window_s):
    """Like POWER's: once it is passed, every request is refused for a whole window."""
    served, closed_until = [], [0]

    def refuse(request):
        now = request["at"]
        if now >= closed_until[0] and sum(now - then < window_s for then in served) >= most:
            closed_until[0] = now + window_s
        if now < closed_until[0]:
            return 429
        served.append(now)
        return None

    return refuse


def longest_span(days):
    def refuse(request):
        if request["service"] != "giovanni":
            return None
        first, last = map(pd.Timestamp, request["time"].split("/"))
        return 504 if (last - first).days > days else None

    return refuse
