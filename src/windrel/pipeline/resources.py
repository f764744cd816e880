"""How large a job is. The rules work out its memory and its time from this.

Their factors are fitted to `make bench ONLY=cluster`. Those for memory have half as much again
in hand, and allow for the 260 MB of Snakemake beside each job.
"""

import math
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from windrel.analyses.sensitivity.sweep import combinations
from windrel.pipeline.plan import Plan
from windrel.sources.origins import CellOrigin, FileOrigin

# A record's length is taken as this until it has been read, as in a dry run.
_USUAL_STEPS = 100_000
_PACKING = 8  # Text takes about this many times the room of a packed file.
_PACKED = (".gz", ".zip", ".parquet", ".nc", ".nc4", ".xlsx")
_TEXT_PER_HOUR = 30  # An hour of a download counts as this many bytes of text.
_SLOWER_NODE = 3
_LEAST_MINUTES = 5  # Python starts slowly from a shared file system.


def rounded_megabytes(megabytes: float) -> int:
    return 100 * math.ceil(megabytes / 100)


def safe_minutes(measured_seconds: float) -> int:
    return max(_LEAST_MINUTES, math.ceil(_SLOWER_NODE * measured_seconds / 60))


@dataclass
class Size:
    """The size of one batch's job, or of a job on the whole study if `batch` is None."""

    plan: Plan
    batch: str | None

    @property
    def sites(self) -> int:
        return len(self.plan.batches.get(self.batch or "", self.plan.study.sites))

    @property
    def steps(self) -> float:
        """The steps of the longest record, in millions."""
        return (self._longest("clean_site/site.zip", "clean_site/record.zip") or _USUAL_STEPS) / 1e6

    @property
    def fine_steps(self) -> float:
        """The steps of the longest 10-minute wind, in millions."""
        return self._longest("restore_ten_minute/ten_minute.zip") / 1e6 or 6 * self.steps

    @property
    def states(self) -> int:
        return len(self.plan.study.space)

    @property
    def leads(self) -> int:
        """The leads of the validation, from all states."""
        return self.states * int(self.plan.study.setting("horizon"))

    @property
    def trajectories(self) -> float:
        """The trajectories of all models together, in thousands."""
        study = self.plan.study
        return len(study.fitted) * int(study.setting("trajectories")) / 1e3

    @property
    def validation_s(self) -> float:
        """The seconds that one site's validation takes."""
        return self.trajectories * (20 * self.steps + self.leads / 100)

    @property
    def pairs(self) -> int:
        return len(self.plan.study.pairs())

    @property
    def combinations(self) -> int:
        return combinations(self.plan.study.setting("sensitivity"))

    @property
    def memories(self) -> int:
        return len(self.plan.study.setting("sensitivity.memory"))

    @property
    def points(self) -> float:
        """The points of one indicator's curves from all states, in thousands."""
        study = self.plan.study
        return self.states * float(study.setting("horizon_h") / study.setting("step_h")) / 1e3

    @property
    def text_mb(self) -> float:
        """The megabytes of text that the largest site reads, or that the study's farms have."""
        if self.batch is None:
            return _as_text(self.plan.farm_files())
        entries = self.plan.entries[self.batch].values()
        return max(sum(map(self._text_of, entry.origins())) for entry in entries)

    def _text_of(self, origin: CellOrigin | FileOrigin) -> float:
        if isinstance(origin, CellOrigin):
            return origin.span.hours * _TEXT_PER_HOUR / 1e6
        megabytes = _as_text(origin.files)
        if origin.each:  # The job reads only one turbine's rows.
            megabytes /= max(1, sum(site.file == origin.files for site in self.plan.study.sites))
        if origin.log:
            megabytes += _as_text(origin.log.files)
        return megabytes

    def _longest(self, *names: str) -> int:
        """The length of the longest array in these work files, if they exist yet."""
        batches = [self.batch] if self.batch else self.plan.batches
        sizes = [0]
        for path in (self.plan.folder / "work" / each / name for each in batches for name in names):
            with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
                sizes += [
                    each.file_size for each in archive.infolist() if each.filename.endswith(".npy")
                ]
        return max(sizes) // 8


def _as_text(files: Iterable[str]) -> float:
    megabytes = 0.0
    for path in map(Path, files):
        with suppress(OSError):  # The job itself reports a file that is missing.
            megabytes += path.stat().st_size / 1e6 * (_PACKING if path.suffix in _PACKED else 1)
    return megabytes
