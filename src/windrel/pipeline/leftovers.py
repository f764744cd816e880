"""What earlier runs left in a study's folder that the present settings do not make.

Only files that windrel wrote are ever listed or removed. A folder goes once it is empty.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windrel.analyses.registry import ANALYSES, TABLES
from windrel.core.marks import has_own_mark, has_sheet, is_windrel_archive
from windrel.core.names import MODELS, STUDY_FOLDER
from windrel.pipeline import earlier_releases
from windrel.pipeline.batches import recorded_batches
from windrel.pipeline.settings_files import HASH_DIGITS, LAST_RUN, was_last_run

SERIES_FILE = "tables/series.parquet"
_STEPS = {step for analysis in ANALYSES for step in analysis.steps}
_STEPS |= {"download_sites", "split_farms", "ask_neighbours", "borrow_wind"}
_WORK_FILES = {f"{name}.parquet" for name in TABLES} | {"receipt.json"}
_SETTINGS_FILE = re.compile(rf"[0-9a-f]{{{HASH_DIGITS}}}\.json")
_MODEL_FILE = re.compile(rf"(?P<site>[a-z0-9_-]+-[0-9a-f]{{6}})\.({'|'.join(MODELS)})\.json")
_HALF_WRITTEN = re.compile(r"\.[0-9a-f]{32}\.part")


def leftovers(root: Path, wanted: set[Path], jobs: list[str]) -> list[Path]:
    """The files that windrel wrote in a study's folder, and that the study no longer makes."""
    shown = [*root.glob("tables/*"), *root.glob("figures/*"), *root.glob("work/pictures/*")]
    shown.append(root / "report.html")
    found = [path for path in shown if path not in wanted and _is_ours(path)]
    found += _saved_models(root)
    found += _work_files(root / "work")
    found += _old_settings(root / "work" / "settings", set(jobs))
    return [path for path in found if path not in wanted and not is_series(path)]


def is_series(path: Path) -> bool:
    """Whether this is windrel's table `series`, and no extract or user's file of that name."""
    return path.name == "series.parquet" and has_own_mark(path) and not has_sheet(path)


def half_written(root: Path) -> list[Path]:
    """The scratch files of a killed run."""
    return [path for path in root.rglob(".*.part") if _HALF_WRITTEN.fullmatch(path.name)]


def remove(files: Iterable[Path], root: Path) -> None:
    """Remove these files, and the folders below `root` that this leaves empty."""
    for file in files:
        file.unlink(missing_ok=True)
        with suppress(OSError):  # A folder that holds something else stays.
            for folder in file.relative_to(root).parents[:-1]:
                (root / folder).rmdir()


def _saved_models(root: Path) -> list[Path]:
    """The models in a study's `models` folder, each in the folder of its own site."""
    names = {path: _MODEL_FILE.fullmatch(path.name) for path in root.glob("models/*/*.json")}
    return [path for path, name in names.items() if name and name["site"] == path.parent.name]


def _work_files(work: Path) -> list[Path]:
    found = []
    for batch in (*recorded_batches(work), STUDY_FOLDER):
        for step in _STEPS:
            found += [path for path in (work / batch / step).glob("*") if _is_work(path)]
        found += earlier_releases.work_files(work / batch)
    return found + list(work.glob(f"{STUDY_FOLDER}/join_*/notes.json"))


def _old_settings(folder: Path, jobs: set[str]) -> list[Path]:
    found = []
    for path in folder.rglob("*.*"):
        if path.parent.name == "join_series":  # That job may still be waiting for its turn.
            continue
        is_wanted = path.parent.relative_to(folder).as_posix() in jobs
        if _SETTINGS_FILE.fullmatch(path.name) and not (is_wanted and was_last_run(path)):
            found.append(path)
        if path.name == LAST_RUN and not is_wanted:
            found.append(path)
    return found


def _is_work(path: Path) -> bool:
    return is_windrel_archive(path) if path.suffix == ".zip" else path.name in _WORK_FILES


def _is_ours(path: Path) -> bool:
    return has_own_mark(path) or earlier_releases.is_unmarked_table(path)
