"""Refuse every connection and name look-up that would leave this machine."""

import ipaddress
import os
import sys


def is_local(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in (None, "", "localhost")


def guard(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if not is_local(host):
        raise RuntimeError(f"The tests may not reach {host}.")


sys.addaudithook(guard)

if os.getenv("TESTS_RUN_JOBS_IN_ONE_PROCESS") and sys.orig_argv[1:3] == ["-m", "snakemake"]:
    import one_process

    one_process.install()
