"""What earlier runs left in a study's folder that the present settings do not make.

Only files that windrel wrote are ever listed or removed. A folder goes once it is empty.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windrel.analyses.registry import ANALYSES, TABLES
from windrel.core.marks import has_own_mark
from windrel.core.names import ALL_SITES
from windrel.pipeline.batches import recorded_batches
from windrel.pipeline.settings_files import HASH_DIGITS

_STEPS = {step for analysis in ANALYSES for step in analysis.steps}
_SERIES = (
    "series measured power waves status wind_status peaks observations sequence logged own_power"
)
_WORK_FILES = {f"{name}.parquet" for name in (*TABLES, *_SERIES.split())}
_WORK_FILES |= {"saved_models.zip", "receipt.json", "rows.zip"}
_WORK_FILES |= {"stamp.json", "refused.json"}  # of earlier releases
_SETTINGS_FILE = re.compile(rf"[0-9a-f]{{{HASH_DIGITS}}}\.json")
_MODEL_FILE = re.compile(
    r"(?P<site>[a-z0-9_-]+-[0-9a-f]{6})\."
    r"(markov|first_order|second_order|indexed|seasonal|seasonal-training|speed|windows"
    r"|outlook|outlook-chain)\.json"
)
_HALF_WRITTEN = re.compile(r"\.[0-9a-f]{32}\.part")
# The download, and the jobs of earlier releases.
_OTHER_JOBS = re.compile(
    r"(join|draw)_[a-z]+|download_sites|split_farms|extract_tables|write_report|write_settings|check_results"
    r"|read|markov|diagnostics|uncertainty|fit|validation|skill|planning|energy"
)


def leftovers(root: Path, wanted: set[Path]) -> list[Path]:
    """What windrel wrote in a study's folder, apart from the `wanted` files."""
    shown = [*root.glob("tables/*"), *root.glob("figures/*"), root / "report.html"]
    found = [path for path in shown if path not in wanted and _is_ours(path)]
    scratch = [*root.glob(".*.part"), *root.glob("*/.*.part"), *root.glob("models/*/.*.part")]
    found += [path for path in scratch if _HALF_WRITTEN.fullmatch(path.name)]
    found += _saved_models(root)
    found += _work_files(root / "work")
    return [path for path in found if path not in wanted]


def remove(files: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders below `root` that this leaves empty."""
    for file in files:
        file.unlink(missing_ok=True)
        with suppress(OSError):  # the folder holds something else
            for folder in file.relative_to(root).parents[:-1]:
                (root / folder).rmdir()


def _saved_models(root: Path) -> list[Path]:
    """The models in a study's `models` folder, each in the folder of its own site."""
    names = {path: _MODEL_FILE.fullmatch(path.name) for path in root.glob("models/*/*.json")}
    return [path for path, name in names.items() if name and name["site"] == path.parent.name]


def _job_files(folder: Path) -> list[Path]:
    """What a job has written in its own folder under work/."""
    files = [
        path
        for path in folder.glob("*")
        if path.name in _WORK_FILES
        or _MODEL_FILE.fullmatch(path.name)
        or _HALF_WRITTEN.fullmatch(path.name)
    ]
    return files + list(folder.glob("gallery/*.png"))


def _work_files(work: Path) -> list[Path]:
    found = []
    for batch in (*recorded_batches(work), ALL_SITES):
        for folder in (work / batch).glob("*/"):
            if folder.name in _STEPS or _OTHER_JOBS.fullmatch(folder.name):
                found += _job_files(folder)
        found.append(work / batch / "batch.json")  # of earlier releases
    settings = work.glob("settings/**/*.json")
    return found + [path for path in settings if _SETTINGS_FILE.fullmatch(path.name)]


def _is_ours(path: Path) -> bool:
    return has_own_mark(path) or _is_table_of_earlier_release(path)


def _is_table_of_earlier_release(path: Path) -> bool:
    """These have no mark of their place, but a standard table's name and its columns."""
    if path.suffix != ".parquet" or path.stem not in TABLES:
        return False
    import pyarrow.parquet as pq

    try:
        schema = pq.read_schema(path)
    except (OSError, ValueError):
        return False
    metadata = schema.metadata or {}
    if b"windrel" not in metadata or b"windrel_mark" in metadata:
        return False
    return set(schema.names) <= set(TABLES[path.stem].columns())
