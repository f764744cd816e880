"""What earlier runs left in a study's folder that the present settings do not make.

Only files that windrel wrote are ever listed or removed. A folder goes once it is empty.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windrel.analyses import STEPS, TABLES
from windrel.core.marks import has_own_mark
from windrel.core.names import ALL_SITES
from windrel.pipeline.batches import recorded_batches
from windrel.pipeline.tasks import Contents

_SERIES = {name for step in STEPS.values() for name in step.series}
_WORK_FILES = {f"{name}.parquet" for name in (*TABLES, *_SERIES)}
_WORK_FILES |= {"stamp.json", "refused.json"}
_MODEL_FILE = re.compile(
    r"(?P<site>[a-z0-9_-]+-[0-9a-f]{6})\."
    r"(markov|first_order|second_order|indexed|seasonal|seasonal-training|speed|windows"
    r"|outlook|outlook-chain)\.json"
)
_HALF_WRITTEN = re.compile(r"\.[0-9a-f]{32}\.part")
# The rules that are no step of an analysis, and the first release's names for its steps.
_OTHER_JOBS = re.compile(
    r"(join|draw)_[a-z]+|download_sites|extract_tables|write_report|write_settings|check_results"
    r"|read|markov|diagnostics|uncertainty|fit|validation|skill|planning|energy"
)


def leftovers(contents: Contents) -> list[Path]:
    root = contents.folder
    wanted = {root / name for name in contents.files}
    shown = [*root.glob("tables/*"), *root.glob("figures/*"), root / "report.html"]
    found = [path for path in shown if path not in wanted and _is_ours(path)]
    scratch = [*root.glob(".*.part"), *root.glob("*/.*.part")]
    found += [path for path in scratch if _HALF_WRITTEN.fullmatch(path.name)]
    if not contents.has_models:
        found += saved_models(root)
    return found + _outdated_work(root, {root / name for name in contents.work})


def remove(files: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders below `root` that this leaves empty."""
    for file in files:
        file.unlink(missing_ok=True)
        with suppress(OSError):  # the folder holds something else
            for folder in file.relative_to(root).parents[:-1]:
                (root / folder).rmdir()


def saved_models(root: Path) -> list[Path]:
    """The models in a study's `models` folder, each in the folder of its own site."""
    names = {path: _MODEL_FILE.fullmatch(path.name) for path in root.glob("models/*/*.json")}
    return [path for path, name in names.items() if name and name["site"] == path.parent.name]


def job_files(folder: Path) -> list[Path]:
    """What a job has written in its own folder under work/."""
    files = [
        path
        for path in folder.glob("*")
        if path.name in _WORK_FILES
        or _MODEL_FILE.fullmatch(path.name)
        or _HALF_WRITTEN.fullmatch(path.name)
    ]
    return files + list(folder.glob("gallery/*.png"))


def _outdated_work(root: Path, current: set[Path]) -> list[Path]:
    work = root / "work"
    in_use = {folder.parent for folder in current}
    found = []
    for batch in (work / name for name in (*recorded_batches(work), ALL_SITES)):
        for folder in set(batch.glob("*/")) - current:
            if folder.name in STEPS or _OTHER_JOBS.fullmatch(folder.name):
                found += job_files(folder)
        if batch not in in_use:
            found.append(batch / "batch.json")
    return found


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
