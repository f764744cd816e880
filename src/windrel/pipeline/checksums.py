"""Checksums of what a job depends on besides its settings: its code, and the user's data."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError
from windrel.core.storage import PACKAGE, content_hash, digest

# A pattern is much faster than parsing, and a test keeps every import in this one form.
_IMPORT = re.compile(r"^ *from windrel([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:.*\n(?:    .*\n|\n)*", re.MULTILINE)


def code_checksum(files: Iterable[Path]) -> str:
    return digest(sorted(_checksum(file) for file in code_behind(files)))


@cache
def _checksum(file: Path) -> str:
    return content_hash([file])


def code_behind(files: Iterable[Path]) -> set[Path]:
    """These files and every module of windrel that they import, directly or not."""
    found = set()
    waiting = list(files)
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += _imported_by(file)
    return found


@cache
def _imported_by(file: Path) -> set[Path]:
    if file.suffix != ".py":
        return set()
    text = _ONLY_FOR_TYPES.sub("", file.read_text("utf-8"))
    imported = []
    for module, names in _IMPORT.findall(text):
        imported += _files_of(module)
        for name in re.findall(r"\b[a-z]\w*", names):  # a name may be a module too
            imported += _files_of(f"{module}.{name}")
    return set(imported)


@cache
def _files_of(module: str) -> list[Path]:
    """The file of a module such as `.core.series`, and those of the packages that hold it."""
    parts = module.split(".")[1:]
    paths = [PACKAGE.joinpath(*parts[:depth], "__init__.py") for depth in range(len(parts) + 1)]
    if parts:
        paths.append(PACKAGE.joinpath(*parts).with_suffix(".py"))
    return [path for path in paths if path.is_file()]


def describe_data(path: str, earlier: dict[str, Any]) -> dict[str, Any]:
    """A data file's checksum. The `earlier` one stands if the file has not been touched since."""
    if not Path(path).exists():
        return {"sha256": None}
    stat = Path(path).stat()
    # The time of the last change also shows an edit that put the old date back on the file.
    seen = [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]
    if earlier.get("seen") == seen:
        return earlier
    try:
        with Path(path).open("rb") as file:
            return {"sha256": hashlib.file_digest(file, "sha256").hexdigest(), "seen": seen}
    except OSError:  # the reader will say so for this site, and the other sites go on
        return {"sha256": None}


@contextmanager
def reading_as_planned(planned: dict[str, Any]) -> Iterator[None]:
    """End a job if a data file is not the one whose checksum names the job's settings."""

    def check(described: dict[str, Any], key: str) -> dict[str, Any]:
        now = {path: describe_data(path, earlier) for path, earlier in described.items()}
        for path, about in now.items():
            if about.get(key) != described[path].get(key):
                raise InputError(f"{path} changed during the run. Run it again.")
        return now

    at_start = check(planned, "sha256")
    yield
    check(at_start, "seen")
