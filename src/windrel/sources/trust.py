"""Certificates and proxies: the failures that asking again cannot mend."""

import os
from pathlib import Path

from windrel.core.errors import InputError

_NAMES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")


class Untrusted(InputError):
    """This machine's network settings stop every request."""


def bundle() -> str | bool:
    """The certificates that the environment names, or True for those that requests brings."""
    for name in filter(os.environ.get, _NAMES):
        if not Path(path := os.environ[name]).exists():
            raise Untrusted(
                f"{name} names the certificates {path}, which do not exist. Correct it or unset it."
            )
        return path
    return True


def refuse_if_lasting(problem: object, host: str) -> None:
    """Raise Untrusted if no retry can help.

    `problem` is an error of requests, or a reply's status.
    """
    text = str(problem)
    if problem == 407 or "Tunnel connection failed: 407" in text:
        raise Untrusted(
            f"The proxy asks for a login (407) on the way to {host}. Put your name and password "
            "in HTTPS_PROXY. If the proxy has its own certificate, set REQUESTS_CA_BUNDLE too."
        ) from None
    if "CERTIFICATE_VERIFY_FAILED" in text or "NO_CERTIFICATE_OR_CRL_FOUND" in text:
        raise Untrusted(
            f"The certificate of {host} is not trusted, as happens behind a company's proxy. Set "
            "REQUESTS_CA_BUNDLE or SSL_CERT_FILE to a PEM file with your network's certificates."
        ) from None
