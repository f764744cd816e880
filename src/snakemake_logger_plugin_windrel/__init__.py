"""A Snakemake logger that tells `windrel run` what happens, as one line of JSON for each event.

Snakemake finds its plugins by the names of their packages, and imports each whenever it starts.
So this one stands beside windrel, and imports nothing of it.
"""

import json
import logging
import os
import sys
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

MARK = "windrel event: "
_LONGEST = 3_000  # characters; a longer write to a pipe could be torn by a job's own


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    # Snakemake keeps its own output beside these lines, which `windrel run --verbose` shows.
    writes_to_stream = False
    writes_to_file = False
    has_filter = True
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._jobs: dict[int, dict[str, Any]] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if event := self._event(record):
            os.write(sys.stderr.fileno(), f"{MARK}{json.dumps(event)}\n".encode())

    def _event(self, record: logging.LogRecord) -> dict[str, Any] | None:
        fields = vars(record)
        kind = fields.get("event")
        if kind == LogEvent.JOB_INFO:
            study = dict(fields.get("wildcards") or {}).get("study")
            self._jobs[fields["jobid"]] = {"rule": fields["rule_name"], "study": study}
            return {"kind": "started"} | self._jobs[fields["jobid"]]
        if kind == LogEvent.JOB_FINISHED:
            unknown = {"rule": None, "study": None}
            return {"kind": "finished"} | self._jobs.get(fields["job_id"], unknown)
        if kind == LogEvent.PROGRESS:
            return {"kind": "progress", "done": fields["done"], "total": fields["total"]}
        if record.levelno < logging.ERROR:
            return None
        rule = fields.get("rule_name", fields.get("groupid"))
        return {"kind": "error", "rule": rule, "text": self.format(record)[:_LONGEST]}
