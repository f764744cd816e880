"""Group a study's sites into jobs, so that adding a site leaves the others' results alone."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING

from windrel.core.names import FEW_SITES
from windrel.core.storage import digest, slug, write_text

if TYPE_CHECKING:
    from windrel.study.settings import SiteSpec, Study

_LEDGER = "batch.json"
_FEW_LIGHT = 6
_LIGHT_BATCH, _HEAVY_BATCH = 250, 10


def batch_name(names: list[str]) -> str:
    return slug(names[0]) if len(names) == 1 else f"batch-{digest(sorted(names))[:10]}"


def record_batch(folder: Path, names: list[str]) -> None:
    write_text(folder / _LEDGER, json.dumps({"sites": names}))


def recorded_batches(work: Path) -> dict[str, list[str]]:
    """The sites of each batch that has been read. A user's copy of a batch's folder is none."""
    paths = work.glob(f"*/{_LEDGER}")
    batches = {path.parent.name: json.loads(path.read_bytes())["sites"] for path in paths}
    return {name: sites for name, sites in batches.items() if name == batch_name(sites)}


def _batch_size(sites: int, light: bool) -> int:
    """A job takes a second or two to start, and a site with the Markov model alone a tenth."""
    if sites <= (_FEW_LIGHT if light else FEW_SITES):
        return 1
    return min(-(-sites // 2), _LIGHT_BATCH if light else _HEAVY_BATCH)


def make_batches(study: Study, recorded: dict[str, list[str]]) -> dict[str, list[SiteSpec]]:
    """Keep each earlier batch that is whole and not too large now, and batch the rest afresh.

    Batches that are recorded while a run goes on do not change the answer, so a cluster job
    that plans again finds the same batches.
    """
    position = {site.name: number for number, site in enumerate(study.sites)}
    left, groups = set(position), []
    light = all(step.seconds < 1 for each in study.running() for step in each.steps)
    for _, batch in sorted(recorded.items(), key=lambda item: (-len(item[1]), item[0])):
        if left.issuperset(batch) and (light or len(batch) <= _HEAVY_BATCH):
            groups.append(sorted(position[name] for name in batch))
            left.difference_update(batch)
    size = _batch_size(len(position), light)
    fresh = sorted(position[name] for name in left)
    groups += [fresh[first : first + size] for first in range(0, len(fresh), size)]
    batches = [[study.sites[number] for number in group] for group in sorted(groups)]
    return {batch_name([site.name for site in batch]): batch for batch in batches}
