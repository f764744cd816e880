"""Polite, patient requests that keep the token to the service it is meant for."""

import os
import random
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

import filelock
import requests

from windrel import __version__
from windrel.core.errors import InputError, ServiceError
from windrel.sources import trust
from windrel.sources.cache import Cache
from windrel.sources.merra2.login import (
    HOST,
    REFUSED,
    LoginError,
    earthdata_token,
    password_strategy,
    reason_in,
)
from windrel.sources.pacing import LONGEST_WAIT_S, Pacer

SLOTS = 4
ATTEMPTS = 5
# These are the seconds to wait after each status 429. A limit is usually counted by the minute, so
# together they outlast it.
_RATE_LIMIT_WAITS = (4, 8, 16, 32, 64, 64, 64)
_LARGEST_REPLY = 200_000_000
Parsed = TypeVar("Parsed")


class Garbled(ServiceError):
    """A reply is cut short or is not what the service sends. Asking again may help."""


class Rejected(ServiceError):
    """The service understood the request and refused it."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


class Stopped(Exception):
    """Another part of the download has failed, so this one gives up."""


class _Session(requests.Session):
    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        # requests would also add netrc passwords after a redirect.
        if self.should_strip_auth(response.request.url, prepared_request.url):  # type: ignore[no-untyped-call]
            prepared_request.headers.pop("Authorization", None)


def _seconds(name: str, default: float) -> float:
    text = os.environ.get(name) or str(default)
    if not re.fullmatch(r"\d*\.?\d+", text) or float(text) == 0:
        raise InputError(f"{name} must be a number of seconds above 0, not {text!r}.")
    return float(text)


class Client:
    """An HTTP client with retries.

    At most SLOTS requests run at once among all that share the cache.
    """

    def __init__(self, cache: Cache, say: Callable[[str], None], token: str | None = None) -> None:
        self.cache = cache
        self.say = say
        self.token = token
        self.timeout = _seconds("WINDREL_TIMEOUT", 60)
        self.backoff = _seconds("WINDREL_BACKOFF", 1)
        self.pace = _seconds("WINDREL_PACE", 1)
        self.stop = threading.Event()
        self._local = threading.local()
        self._has_checked_token = threading.Lock()
        self._has_tried_password = False

    def get(
        self,
        url: str,
        parse: Callable[[requests.Response], Parsed],
        *,
        signed: bool = False,
        paced: bool = False,
        patient: bool = True,
        on_status: Mapping[int, Callable[[], None]] | None = None,
        **arguments: Any,
    ) -> Parsed:
        """Fetch and parse, trying again after timeouts, 429, 5xx and garbled replies.

        Requests that are `paced` start a second apart, which makes 60 a minute. One that is not
        `patient` is sent only once. `on_status` names what to check first after such a reply.
        """
        host = urlsplit(url).netloc

        def ask() -> requests.Response:
            reply = self._fetch(url, signed, self.pace if paced else 0, arguments)
            if on_status and reply.status_code in on_status:
                on_status[reply.status_code]()
            return reply

        def parse_accepted(reply: requests.Response) -> Parsed:
            return parse(self._accepted(reply, host, signed))

        if patient:
            return self._patiently(host, ask, parse_accepted)
        try:
            return parse_accepted(ask())
        except requests.RequestException:
            raise ServiceError(f"{host} did not answer.") from None

    def check_token(self, url: str) -> None:
        """Raise if the service says plainly that the token is refused.

        Any other failure is ignored.
        """
        if self._has_checked_token.acquire(blocking=False):
            with suppress(requests.RequestException, ServiceError):
                self._accepted(self._fetch(url, True, 0, {}), urlsplit(url).netloc, signed=True)

    def log_in(self, by_password: bool = False) -> str:
        """Get the Earthdata token, with the same retries as any request."""
        try:
            self.token = earthdata_token(
                lambda ask: self._patiently(HOST, ask, lambda got: got), by_password
            )
        except ServiceError as error:
            raise ServiceError(f"The Earthdata login is out of service: {error}") from None
        return self.token

    def replace_token_by_password(self) -> bool:
        """Log in with a password, once. Returns whether that has given another token."""
        if self._has_tried_password or not password_strategy():
            return False
        self._has_tried_password = True
        refused = self.token
        self._has_checked_token = threading.Lock()
        return self.log_in(by_password=True) != refused

    def _patiently(
        self,
        host: str,
        ask: Callable[[], requests.Response],
        parse: Callable[[requests.Response], Parsed],
    ) -> Parsed:
        failures = 0
        limit_waits = [self.pace * seconds for seconds in _RATE_LIMIT_WAITS]
        while True:
            asked = 0.0
            try:
                reply = ask()
                trust.refuse_if_lasting(reply.status_code, host)
                if reply.status_code != 429 and reply.status_code < 500:
                    return parse(reply)
                problem = f"status {reply.status_code}"
                asked = _retry_after(reply)
            except requests.RequestException as error:
                trust.refuse_if_lasting(error, host)
                problem = "a timeout" if "timed out" in str(error) else "a failed connection"
            except Garbled as error:
                problem = self.redacted(str(error))
            if asked > LONGEST_WAIT_S:
                raise ServiceError(f"{host} asks for a pause of {asked / 60:.0f} minutes.")
            if problem == "status 429":
                if not limit_waits:
                    raise ServiceError(f"{host} keeps limiting the rate of requests (status 429).")
                asked = max(asked, limit_waits.pop(0))
            else:
                failures += 1
            if failures == ATTEMPTS:
                raise ServiceError(f"{host} failed {ATTEMPTS} times, the last with {problem}.")
            wait = max(asked, self.backoff * 2 ** (failures - 1) * random.uniform(1, 1.3))
            if asked:
                Pacer(self.cache, host, self._pause).hold_everyone(asked)
            self.say(f"{host}: {problem}; trying again in {wait:.0f} s.")
            self._pause(wait)

    def redacted(self, text: str) -> str:
        return text.replace(self.token, "[token]") if self.token else text

    def _pause(self, seconds: float) -> None:
        if self.stop.wait(max(seconds, 0)):
            raise Stopped

    @contextmanager
    def _slot(self, host: str, gap_s: float) -> Iterator[None]:
        while True:
            for number in range(SLOTS):
                try:
                    held = self.cache.lock(f"request-{number}").acquire(blocking=False)
                except filelock.Timeout:
                    continue
                with held:
                    Pacer(self.cache, host, self._pause).wait_for_turn(gap_s)
                    yield
                return
            self._pause(0.02)

    def _fetch(
        self, url: str, signed: bool, gap_s: float, arguments: dict[str, Any]
    ) -> requests.Response:
        def sign(request: requests.PreparedRequest) -> requests.PreparedRequest:
            # The token goes in `auth` even when there is none, since requests would otherwise
            # consult netrc.
            if signed:
                request.headers["Authorization"] = f"Bearer {self.token}"
            return request

        if not hasattr(self._local, "session"):
            self._local.session = _Session()
            self._local.session.headers["User-Agent"] = f"windrel/{__version__}"
        session: requests.Session = self._local.session
        with (
            self._slot(urlsplit(url).netloc, gap_s),
            session.get(
                url,
                auth=sign,
                timeout=self.timeout,
                stream=True,
                verify=trust.bundle(),
                **arguments,
            ) as reply,
        ):
            body = bytearray()
            deadline = time.monotonic() + 10 * self.timeout
            for chunk in reply.iter_content(16_384):
                body += chunk
                if time.monotonic() > deadline or len(body) > _LARGEST_REPLY:
                    raise Garbled("a reply that does not end")
            reply._content = bytes(body)
        return reply

    def _accepted(self, reply: requests.Response, host: str, signed: bool) -> requests.Response:
        start = self.redacted(reply.content[:20_000].decode(errors="replace"))
        is_page = (
            start.lstrip("\ufeff \t\r\n").lower().startswith(("<!doctype html", "<html", "<head"))
        )
        wants_login = is_page and re.search(r"(?i)log ?in|sign ?in|password", start)
        if signed and (
            reply.status_code == 401
            or (reply.status_code == 403 and re.search(r"(?i)eula|bad or missing token", start))
            or (reply.ok and wants_login)
        ):
            reason = "" if is_page else reason_in(start)
            raise LoginError(f"{host} asks for a login{reason}. {REFUSED}")
        if not reply.ok:
            said = "" if is_page else ": " + " ".join(start.split())[:400]
            raise Rejected(f"{host} answered {reply.status_code}{said}", reply.status_code)
        if is_page:
            raise Garbled(
                "a login page in place of data" if wants_login else "a web page in place of data"
            )
        return reply


def _retry_after(reply: requests.Response) -> float:
    """The pause that a reply asks for, in seconds or as a date."""
    text = reply.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"\d+(\.\d+)?", text):
        return float(text)
    try:
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (TypeError, ValueError):
        return 0
