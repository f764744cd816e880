"""Earthdata credentials.

Only earthaccess's `Auth` is used. Its top-level login also builds a `Store`, which probes the
cloud metadata address with a session that carries the token.
"""

import base64
import json
import logging
import netrc
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError, ServiceError
from windrel.sources import trust

HOST = "urs.earthdata.nasa.gov"
_APPS = '"NASA GESDISC DATA ARCHIVE" (with its agreement) and "Hyrax in the Cloud"'
NO_CREDENTIALS = f"""NASA's archive needs a free Earthdata login, and no credentials were found.
  1. Register at https://{HOST}.
  2. In your profile, under Applications, approve {_APPS}.
  3. Generate a token there and set EARTHDATA_TOKEN. EARTHDATA_USERNAME with EARTHDATA_PASSWORD,
     or a netrc entry for {HOST}, work too."""
ACCOUNT_IN_BRIEF = (
    f"With a free account at https://{HOST}, and its token in EARTHDATA_TOKEN, windrel also asks "
    "NASA's archive."
)
REFUSED = (
    "The Earthdata login was refused. Either the token is wrong or has expired (it lasts 60 "
    f"days), or the GES DISC agreement is not accepted: at https://{HOST}, approve {_APPS}."
)


class LoginError(InputError):
    """The credentials are absent or refused."""


def _given(name: str) -> str:
    return os.environ.get(f"EARTHDATA_{name}", "").strip()


def has_credentials() -> bool:
    """Whether a token or a password is at hand. Nothing is sent, and nobody is prompted."""
    return bool(_given("TOKEN") or password_strategy())


def password_strategy() -> str | None:
    """Where earthaccess will find a name and a password, if anywhere."""
    if _given("USERNAME") and _given("PASSWORD"):
        return "environment"
    path = os.environ.get("NETRC") or Path.home() / ("_netrc" if os.name == "nt" else ".netrc")
    try:
        login, _, password = netrc.netrc(path).hosts.get(HOST, ("", "", ""))
    except (netrc.NetrcParseError, UnicodeError):
        # The parser's message may quote a password, so it is not shown.
        raise LoginError(f"{path} is not a valid netrc file.") from None
    except OSError:
        return None
    return "netrc" if login and password else None


def reason_in(reply: str) -> str:
    """NASA's own words for a refusal, to follow a sentence."""
    with suppress(ValueError, AttributeError):
        fields = json.loads(reply)
        reply = (
            fields.get("error_description") or fields.get("message") or fields.get("error") or ""
        )
    words = " ".join(str(reply).split())[:300]
    return f', saying "{words}"' if words and not words.startswith("<") else ""


def earthdata_token(
    patiently: Callable[[Any], Any] = lambda ask: ask(), by_password: bool = False
) -> str:
    """The token in EARTHDATA_TOKEN, or else the one that a password gets.

    `patiently` is given a function that asks the login service, and returns its reply.
    """
    token = "" if by_password else _given("TOKEN")
    token = token or _token_for_password(patiently)
    if not re.fullmatch(r"[!-~]+", token):
        raise LoginError("EARTHDATA_TOKEN holds spaces or odd characters. Copy the token again.")
    return token


def _token_for_password(patiently: Callable[[Any], Any]) -> str:
    chosen = password_strategy()
    if not chosen:
        raise LoginError(NO_CREDENTIALS)
    import requests
    from earthaccess import Auth
    from earthaccess.exceptions import LoginAttemptFailure, LoginStrategyUnavailable

    # earthaccess would log the reply to a refused login.
    logging.getLogger("earthaccess.auth").setLevel(logging.CRITICAL)
    replies: list[Any] = []

    class PatientAuth(Auth):  # type: ignore[misc]
        """A login that retries.

        earthaccess itself takes every failed reply for a wrong password.
        """

        def get_session(self, *arguments: Any) -> Any:
            session = super().get_session(*arguments)
            post = session.post
            session.verify = trust.bundle()
            # Without this, requests sends the netrc password too, and each failure counts twice.
            session.auth = lambda request: request

            def patient_post(*words: Any, **keys: Any) -> Any:
                replies.append(patiently(lambda: post(*words, **keys)))
                return replies[-1]

            session.post = patient_post
            return session

    # earthaccess would prefer the token to the password.
    given_token = os.environ.pop("EARTHDATA_TOKEN", None)
    try:
        return str(PatientAuth().login(strategy=chosen).token["access_token"]).strip()
    except LoginStrategyUnavailable:
        raise LoginError(NO_CREDENTIALS) from None
    except LoginAttemptFailure:
        raise LoginError(
            f"The Earthdata login refused the user name or password{_reason(replies)}. Check "
            f"them at https://{HOST} before you run again: about six failures lock the account "
            "for ten minutes."
        ) from None
    except (requests.RequestException, KeyError, TypeError) as error:
        raise ServiceError(f"It gave no token ({type(error).__name__}).") from None
    finally:
        if given_token is not None:
            os.environ["EARTHDATA_TOKEN"] = given_token


def _reason(replies: list[Any]) -> str:
    """NASA's reason in the last reply, without the password in case the service repeats it."""
    if not replies:
        return ""
    text: str = replies[-1].text
    headers = getattr(replies[-1].request, "headers", {})
    sent = headers.get("Authorization", "").removeprefix("Basic ")
    secrets = [sent, os.environ.get("EARTHDATA_PASSWORD", "")]
    with suppress(ValueError):
        secrets.append(base64.b64decode(sent).decode("latin-1").partition(":")[2])
    for secret in filter(None, secrets):
        text = text.replace(secret, "[password]").replace(json.dumps(secret)[1:-1], "[password]")
    return reason_in(text)
