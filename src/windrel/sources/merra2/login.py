"""Earthdata credentials.

Only earthaccess's `Auth` is used. Its top-level login also builds a `Store`, which probes the
cloud metadata address with a session that carries the token.
"""

import netrc
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError, ServiceError
from windrel.sources import trust

HOST = "urs.earthdata.nasa.gov"
_APPS = '"NASA GESDISC DATA ARCHIVE" (with its agreement) and "Hyrax in the Cloud"'
NO_CREDENTIALS = f"""MERRA-2 needs a free NASA Earthdata login, and no credentials were found.
  1. Register at https://{HOST}.
  2. In your profile, under Applications, approve {_APPS}.
  3. Generate a token there and set EARTHDATA_TOKEN. EARTHDATA_USERNAME with EARTHDATA_PASSWORD,
     or a netrc entry for {HOST}, work too.
Or use NASA POWER, which needs no account: `source: power` (--source power)."""
REFUSED = (
    "The Earthdata login was refused. Either the token is wrong or has expired (it lasts 60 "
    f"days), or the GES DISC agreement is not accepted: at https://{HOST}, approve {_APPS}. "
    "`source: power` (--source power) needs no account."
)


class LoginError(InputError):
    """The credentials are absent or refused."""


def strategy() -> str:
    """Where earthaccess will find credentials. Sends nothing, and never prompts."""
    given = {
        key: os.environ.get(f"EARTHDATA_{key}", "").strip()
        for key in ("TOKEN", "USERNAME", "PASSWORD")
    }
    if given["TOKEN"] or (given["USERNAME"] and given["PASSWORD"]):
        return "environment"
    path = os.environ.get("NETRC") or Path.home() / ("_netrc" if os.name == "nt" else ".netrc")
    try:
        login, _, password = netrc.netrc(path).hosts.get(HOST, ("", "", ""))
    except (netrc.NetrcParseError, UnicodeError):  # the parser's message may quote a password
        raise LoginError(f"{path} is not a valid netrc file.\n{NO_CREDENTIALS}") from None
    except OSError:
        login = password = ""
    if not (login and password):
        raise LoginError(NO_CREDENTIALS)
    return "netrc"


def earthdata_token(patiently: Callable[[Any], Any] = lambda ask: ask()) -> str:
    """`patiently` is given a function that asks the login service, and returns its reply."""
    chosen = strategy()
    import requests
    from earthaccess import Auth
    from earthaccess.exceptions import LoginAttemptFailure, LoginStrategyUnavailable

    class PatientAuth(Auth):  # type: ignore[misc]
        """earthaccess takes every failed reply, an outage too, for a wrong password."""

        def get_session(self, *arguments: Any) -> Any:
            session = super().get_session(*arguments)
            post = session.post
            session.verify = trust.bundle()
            session.post = lambda *words, **keys: patiently(lambda: post(*words, **keys))
            return session

    if not os.environ.get("EARTHDATA_TOKEN", "").strip():
        os.environ.pop("EARTHDATA_TOKEN", None)  # earthaccess would prefer it to a password
    try:
        token = str(PatientAuth().login(strategy=chosen).token["access_token"]).strip()
    except LoginStrategyUnavailable:
        raise LoginError(NO_CREDENTIALS) from None
    except LoginAttemptFailure:
        raise LoginError(
            f"The Earthdata login refused the user name or password; check them at https://{HOST}."
        ) from None
    except (requests.RequestException, KeyError, TypeError) as error:
        raise ServiceError(f"The Earthdata login gave no token ({type(error).__name__}).") from None
    if not re.fullmatch(r"[!-~]+", token):
        raise LoginError("EARTHDATA_TOKEN holds spaces or odd characters. Copy the token again.")
    return token
