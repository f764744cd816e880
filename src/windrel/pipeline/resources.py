"""How large a job is. The rules work out its memory and its time from this."""

import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from windrel.pipeline.plan import Plan
from windrel.sources.origins import CellOrigin

_USUAL_STEPS = 100_000  # until the record has been read, as in a dry run
_PACKING = 8  # text takes about so many times the room of a packed file
_PACKED = (".gz", ".zip", ".parquet", ".nc", ".nc4", ".xlsx")
_TEXT_PER_HOUR = 30  # bytes, to count a download as a file


class Size(NamedTuple):
    """Of a job's sites. `steps` and `fine_steps` are in millions, for the longest record.

    Attributes:
        fine_steps: Those of its 10-minute wind.
        states, horizon, trajectories, models: As in the study.
        points: Those of one curve of an indicator.
    """

    sites: int
    steps: float
    fine_steps: float
    states: int
    horizon: int
    trajectories: int
    models: int
    points: float


def size_of(plan: Plan, batch: str | None) -> Size:
    """Of one batch, or with None of the whole study."""
    study = plan.study
    batches = [batch] if batch else list(plan.batches)
    work = [plan.folder / "work" / each for each in batches]
    steps = _longest(
        folder / "clean_site" / name for folder in work for name in ("site.zip", "record.zip")
    )
    fine_steps = _longest(folder / "restore_ten_minute" / "ten_minute.zip" for folder in work)
    steps = steps or _USUAL_STEPS
    return Size(
        sum(len(plan.batches[each]) for each in batches),
        steps / 1e6,
        max(fine_steps or 6 * steps, steps) / 1e6,
        len(study.space),
        study.setting("horizon"),
        study.setting("trajectories"),
        len(study.fitted),
        study.setting("horizon_h") / study.setting("step_h"),
    )


def _longest(archives: Iterable[Path]) -> int:
    longest = 0
    for path in archives:
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            sizes = [
                each.file_size for each in archive.infolist() if each.filename.endswith(".npy")
            ]
            longest = max([longest, *sizes])
    return longest // 8


def text_megabytes(plan: Plan, batch: str | None) -> float:
    """The most that one site reads, as if it were text. With None, that of the farms' files."""
    if batch is None:
        return _as_text(plan.farm_files())
    most = 0.0
    for entry in plan.entries[batch].values():
        total = 0.0
        for origin in entry.origins():
            if isinstance(origin, CellOrigin):
                total += origin.span.hours * _TEXT_PER_HOUR / 1e6
            else:
                turbines = (
                    sum(site.file == origin.files for site in plan.study.sites)
                    if origin.each
                    else 1
                )
                total += _as_text(origin.files) / turbines + _as_text(
                    origin.log.files if origin.log else []
                )
        most = max(most, total)
    return most


def _as_text(files: Iterable[str]) -> float:
    paths = [Path(file) for file in files]
    sizes = (
        path.stat().st_size * (_PACKING if path.suffix.lower() in _PACKED else 1) for path in paths
    )
    return sum(sizes) / 1e6
