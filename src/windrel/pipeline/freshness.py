"""Whether a job's results are up to date, decided from the results folder alone.

The last thing that a job writes is its stamp. It holds an identity, which is a hash of the job's
settings, its code and the identities of the jobs before it, and the size of each file that the job
made. A job is fresh if its stamp has the identity that it would get now, and the files are there.
"""

import json
from dataclasses import dataclass, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from windrel.core.storage import PACKAGE, bundled, content_hash, digest, write_text

STAMP = "stamp.json"
_PRESENTING = (
    "report",
    "figures.py",
    "findings.py",
    "charts.py",
    "extracts.py",
    "style.py",
    "palette.py",
    "maps.py",
)


@dataclass(frozen=True)
class Stamp:
    """A job's own `folder`, and the patterns of what else it makes in the study's folder `root`."""

    root: Path
    folder: Path
    key: str
    earlier: list[Path]
    products: list[str]

    def write(self) -> None:
        before = [json.loads((folder / STAMP).read_bytes())["identity"] for folder in self.earlier]
        made = [
            *self.folder.rglob("*"),
            *(p for name in self.products for p in self.root.glob(name)),
        ]
        sizes = {
            p.relative_to(self.root).as_posix(): p.stat().st_size
            for p in sorted(made)
            if p.is_file()
        }
        write_text(
            self.folder / STAMP, json.dumps({"identity": digest(self.key, before), "sizes": sizes})
        )

    def vouches_for(self, identity: str) -> bool:
        try:
            stamp = json.loads((self.folder / STAMP).read_bytes())
            whole = all(
                (self.root / name).stat().st_size == size for name, size in stamp["sizes"].items()
            )
            return bool(whole and stamp["identity"] == identity)
        except (OSError, ValueError, KeyError):
            return False


def plain(value: Any) -> Any:
    """Typed settings as JSON-like values, for a hash or a table's metadata."""
    for method in ("_asdict", "to_dict", "model_dump"):
        if hasattr(value, method):
            value = getattr(value, method)()
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else value


@cache
def code_hash(presenting: bool) -> str:
    """A hash of the code, which Snakemake cannot see. Computing ignores the code that presents."""
    skipped = {"cli", "bundle", "__pycache__", *(() if presenting else _PRESENTING)}
    files = sorted(
        p for p in PACKAGE.rglob("*.*") if skipped.isdisjoint(p.relative_to(PACKAGE).parts)
    )
    files += sorted(bundled("scripts").glob("*.py"))
    for pattern in ("published/*.csv", "coastline/*.parquet") if presenting else ():
        files += sorted(bundled("resources").glob(pattern))
    return content_hash(files)
