"""Group a study's sites into jobs, so that adding a site leaves the others' results alone."""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windrel.core.storage import digest, slug
from windrel.pipeline import earlier_releases
from windrel.pipeline.settings_files import read_content

if TYPE_CHECKING:
    from windrel.study.settings import Study
    from windrel.study.sites import SiteSpec

_LIGHT_ANALYSES = {"record", "markov", "droughts", "claims"}
_LIGHT_FILE_BYTES = 20e6
_LIGHT_BATCH = (10, 250)  # The least and the most sites in a batch of quick ones.
_HEAVY_BATCH = 10


def batch_name(names: list[str]) -> str:
    return slug(names[0]) if len(names) == 1 else f"batch-{digest(sorted(names))[:10]}"


def earlier_readings(work: Path) -> list[dict[str, Any]]:
    """The settings files of `clean_site`, as they now lie in the folder."""
    readings = []
    for path in work.glob("settings/clean_site/*/*.json"):
        with suppress(OSError, ValueError):  # A run may be replacing the file just now.
            readings.append(read_content(path))
    return readings


def recorded_batches(work: Path) -> dict[str, list[str]]:
    """The sites of each batch that has been read."""
    planned = [list(reading["settings"]["entries"]) for reading in earlier_readings(work)]
    # A dry run writes settings too, so a batch counts only if it has a folder.
    batches = [sites for sites in planned if (work / batch_name(sites)).is_dir()]
    return {batch_name(sites): sites for sites in batches + earlier_releases.batches(work)}


def _is_light(study: Study) -> bool:
    """Whether a site takes about a tenth of a second, which is far less than a job's start."""
    files = {Path(file) for site in study.sites for file in site.file or ()}
    is_large = any(file.is_file() and file.stat().st_size > _LIGHT_FILE_BYTES for file in files)
    return not is_large and {analysis.name for analysis in study.running()} <= _LIGHT_ANALYSES


def _batch_size(sites: int, light: bool) -> int:
    if light:
        least, most = _LIGHT_BATCH
        return min(max(math.ceil(sites / 2), least), most)
    # With the square root, the number of jobs and the length of each grow alike.
    return min(math.isqrt(sites), _HEAVY_BATCH)


def make_batches(study: Study, recorded: dict[str, list[str]]) -> dict[str, list[SiteSpec]]:
    """Keep each earlier batch that is whole and not too large now, and batch the rest afresh.

    Batches that are recorded while a run goes on do not change the answer, so a cluster job
    that plans again finds the same batches.
    """
    position = {site.name: number for number, site in enumerate(study.sites)}
    left = set(position)
    groups = []
    light = _is_light(study)
    for _, batch in sorted(recorded.items(), key=lambda item: (-len(item[1]), item[0])):
        if left.issuperset(batch) and (light or len(batch) <= _HEAVY_BATCH):
            groups.append(sorted(position[name] for name in batch))
            left.difference_update(batch)
    size = _batch_size(len(position), light)
    fresh = sorted(position[name] for name in left)
    groups += [fresh[first : first + size] for first in range(0, len(fresh), size)]
    batches = [[study.sites[number] for number in group] for group in sorted(groups)]
    return {batch_name([site.name for site in batch]): batch for batch in batches}
