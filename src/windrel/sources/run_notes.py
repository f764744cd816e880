"""What one download job has found out, for the other jobs of the same run.

The jobs all run on the machine that started them, which names a temporary folder for this.
"""

import os
from contextlib import suppress
from pathlib import Path

from windrel.core.storage import write_text

FOLDER = "WINDREL_RUN_NOTES"
REFUSAL = "refusal"
OUTAGE = "outage"
DECLINED = "declined"
FIRST_ROUTE = "first-route"
END_OF_COPY = "end-of-copy"
FALLBACK_COST = "fallback-cost"


def read(name: str) -> str | None:
    with suppress(KeyError, OSError):
        return Path(os.environ[FOLDER], name).read_text("utf-8")
    return None


def write(name: str, text: str) -> None:
    if os.getenv(FOLDER) and Path(os.environ[FOLDER]).is_dir():
        write_text(Path(os.environ[FOLDER], name), text)
