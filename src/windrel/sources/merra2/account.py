"""Whether a run may use an Earthdata account. A refused one leaves the open copy."""

from collections.abc import Callable

from windrel.core.errors import ServiceError
from windrel.sources import run_notes
from windrel.sources.http import Client
from windrel.sources.merra2.login import LoginError, has_credentials


def log_in(client: Client) -> str:
    """Log in if there are credentials. Returns why that failed, here or earlier in the run."""
    if refusal := run_notes.read(run_notes.REFUSAL):
        return refusal
    try:
        if has_credentials():
            client.log_in()
    except (LoginError, ServiceError) as error:
        return _note_refusal(str(error), client.say)
    return ""


def try_the_password(client: Client, refusal: str) -> str:
    """Log in by password after a token was refused, as it may have expired. Return any refusal."""
    # One job goes at a time, since a few failed logins lock the account.
    with client.cache.lock("login"):
        if earlier := run_notes.read(run_notes.REFUSAL):
            return earlier
        try:
            if client.replace_token_by_password():
                client.say("The Earthdata token was refused, so the password is used.")
                return ""
        except (LoginError, ServiceError) as error:
            refusal += f" {error}"
        return _note_refusal(refusal, client.say)


def _note_refusal(refusal: str, say: Callable[[str], None]) -> str:
    run_notes.write(run_notes.REFUSAL, refusal)
    say(f"{refusal} Only the open copy is left, which needs no account.")
    return refusal
