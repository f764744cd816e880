"""Hashes of the library's source. Snakemake does not see imported code, so rules take these."""

import hashlib
from functools import cache
from pathlib import Path

from windrel.storage import bundled

_PACKAGE = Path(__file__).parents[1]
# Imports point only backwards along the flow of data, so a stage ignores the layers after it.
_IGNORED = {"compute": ("cli", "figures", "report"), "draw": ("cli", "report"), "report": ("cli",)}


@cache
def code_hash(stage: str = "compute") -> str:
    files = [path for path in _PACKAGE.rglob("*") if path.suffix in (".py", ".html", ".js", ".css")]
    skipped = (*_IGNORED[stage], "bundle")
    files = [path for path in files if path.relative_to(_PACKAGE).parts[0] not in skipped]
    if stage != "compute":
        files += [
            *bundled("resources", "published").glob("*.csv"),
            *bundled("resources").glob("coastline/*.parquet"),
        ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files))).hexdigest()[:16]
