"""Checksums of what a job depends on besides its settings: its code, and the user's data."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError
from windrel.core.storage import PACKAGE, bundled, content_hash, digest
from windrel.core.versions import NUMERICAL_LIBRARIES

_PRESENTING_RULES = ("draw_figures", "extract_tables", "write_methods", "write_report")
# The modules of an analysis that only show its tables.
_PRESENTING_MODULES = "charts extracts figures findings headlines matrix_figure opening"


def code_checksum(rule: str) -> str:
    """The checksum of the rule's script, of the whole package and of the libraries' versions.

    A job that computes does not depend on the code that presents, and a download on no code.
    """
    if rule == "download_sites":
        return ""
    script = content_hash([bundled("scripts", f"{rule}.py")])
    return digest(script, package_checksum(rule in _PRESENTING_RULES))


@cache
def package_checksum(with_presentation: bool) -> str:
    files = [file for file in package_files() if with_presentation or not is_presentation(file)]
    files += sorted(bundled("resources", "coastline").glob("*.parquet"))
    libraries = list(NUMERICAL_LIBRARIES)
    if with_presentation:
        files += sorted(bundled("resources", "published").glob("*.csv"))
        libraries.append("matplotlib")
    return digest(content_hash(files), [version(name) for name in libraries])


@cache
def package_files() -> list[Path]:
    """The code and the page's assets, without the workflow that a wheel carries among them."""
    files = list(PACKAGE.glob("*.py"))
    for folder in PACKAGE.glob("*/"):
        if folder.name != "bundle":
            files += folder.rglob("*.*")
    return sorted(file for file in files if file.suffix in (".py", ".html", ".css", ".js"))


def is_presentation(file: Path) -> bool:
    layer = file.relative_to(PACKAGE).parts[0]
    if layer == "analyses":
        return file.stem in _PRESENTING_MODULES.split()
    # The choices of figures are settings, which every study is checked against.
    return layer in ("report", "plotting") and file.name != "choices.py"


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
    except OSError:  # The reader will report this for its site, and the other sites go on.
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
