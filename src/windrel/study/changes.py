"""What has changed since a study's last run, in one line."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from windrel.core.errors import listing


def changes_in_words(before: dict[str, Any], now: dict[str, Any]) -> str:
    """Both are the contents of a settings file that holds the whole study."""
    found = list(_changed_keys(before["settings"], now["settings"]))
    for path, about in now["data"].items():
        if path in before["data"] and before["data"][path]["sha256"] != about["sha256"]:
            found.append(f"the file {Path(path).name}")
    if before["code"] != now["code"]:
        found.append("windrel or one of its libraries")
    return listing(dict.fromkeys(found), 6)


def _changed_keys(before: Any, now: Any, key: str = "") -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        for name in before | now:
            yield from _changed_keys(before.get(name), now.get(name), f"{key}.{name}".lstrip("."))
    elif before != now:
        is_short = len(f"{before}{now}") < 40 and None not in (before, now)
        yield f"`{key}` (from {before} to {now})" if is_short else f"`{key}`"
