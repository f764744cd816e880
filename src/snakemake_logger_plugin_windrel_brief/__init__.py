"""Snakemake's own output, mended for `--quiet rules`, which windrel's default profile sets.

With that flag Snakemake also drops the reason for which a job failed, and still prints five lines
for each job, and a dry run's table twice. Without the flag, this logger changes nothing.
"""

import logging
import re
import sys
from collections import Counter

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

# Each of these scripts has many rules, since their outputs differ. They share a row of the table.
_SCRIPTS = {
    "join": "join_tables",
    "draw": "draw_figures",
    "extract": "extract_tables",
    "publish": "publish_models",
}
_NAMED_AFTER_SCRIPT = re.compile(rf"({'|'.join(_SCRIPTS)})_\w+")
_SCRIPT_HAS_SAID_WHY = re.compile(r"\.py'* returned non-zero exit status [12]\.")


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    writes_to_stream = True
    writes_to_file = False
    has_filter = False
    has_formatter = False
    needs_rulegraph = False

    def __post_init__(self) -> None:
        self._is_brief = any(str(each) == "rules" for each in self.common_settings.quiet or ())
        self._has_begun = False

    def filter(self, record: logging.LogRecord) -> bool:
        return _event(record) == LogEvent.JOB_ERROR or bool(super().filter(record))

    def emit(self, record: logging.LogRecord) -> None:
        text = self._briefly(record) if self._is_brief else self.format(record)
        if text:
            stream = sys.stdout if self.common_settings.stdout else sys.stderr
            stream.write(f"{text}\n")
            stream.flush()

    def _briefly(self, record: logging.LogRecord) -> str:
        fields = vars(record)
        if _event(record) == LogEvent.JOB_ERROR:
            reason = f" {fields['rule_msg']}" if fields.get("rule_msg") else ""
            return f"Error in rule {fields['rule_name']}.{reason} See {', '.join(fields['log'])}."
        if _event(record) == LogEvent.RUN_INFO and "stats" in fields and not self._has_begun:
            self._has_begun = True
            closing = "\nThis was a dry-run (flag -n)." if self.common_settings.dryrun else ""
            return _table(fields["stats"]) + closing
        is_of_single_jobs = self._has_begun and _event(record) != LogEvent.PROGRESS
        if is_of_single_jobs and record.levelno == logging.INFO:
            return ""
        text = str(self.format(record))
        return "" if _SCRIPT_HAS_SAID_WHY.search(text) else text


def _event(record: logging.LogRecord) -> object:
    return vars(record).get("event")


def _table(jobs_of_rule: dict[str, int]) -> str:
    rows = Counter[str]()
    for rule, count in jobs_of_rule.items():
        named = _NAMED_AFTER_SCRIPT.fullmatch(rule)
        rows[_SCRIPTS[named[1]] if named else rule] += count
    width = max(map(len, rows))
    lines = [f"{rule:<{width}}  {count:>5}" for rule, count in rows.items()]
    return "\n".join(["Job stats:", f"{'job':<{width}}  count", *lines, ""])
