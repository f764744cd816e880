"""Earthdata's login, for each process of a run.

earthaccess fixes the login's address, so it is mocked at the adapter: nothing is sent.
"""

import base64
import io
import json
import os
import runpy
from pathlib import Path

import requests

runpy.run_path(Path(__file__).parents[1] / "guard" / "sitecustomize.py")  # which this one hides
real_send = requests.adapters.HTTPAdapter.send


def answer(signature):
    if not signature:  # earthaccess first asks without the password
        return 401, {"error": "invalid_header"}
    with Path(os.environ["LOGINS"]).open("a") as logins:
        logins.write("one\n")
    password = base64.b64decode(signature.removeprefix("Basic ")).decode().partition(":")[2]
    if password == os.environ["RIGHT_PASSWORD"]:
        return 200, {"access_token": os.environ["FRESH_TOKEN"], "expiration_date": "01/01/2099"}
    reason = f"Invalid user credentials ({password})"
    return 401, {"error": "invalid_credentials", "error_description": reason}


def send(adapter, request, **keys):
    if not request.url.endswith("/find_or_create_token"):
        return real_send(adapter, request, **keys)
    reply = requests.Response()
    reply.url, reply.request, reply.connection = request.url, request, adapter
    reply.status_code, fields = answer(request.headers.get("Authorization"))
    reply.raw = io.BytesIO(json.dumps(fields).encode())
    return reply


requests.adapters.HTTPAdapter.send = send
