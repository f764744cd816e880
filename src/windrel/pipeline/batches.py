"""Group a study's sites into jobs, so that adding a site leaves the others' results alone."""

import json
from pathlib import Path
from typing import Any

from windrel.names import FEW_SITES
from windrel.storage import digest, slug, write_text
from windrel.study.settings import Site, Study

_LEDGER = "batch.json"
_LIGHT_BATCH, _HEAVY_BATCH = 250, 10


def batch_name(sites: list[Site]) -> str:
    names = [site.name for site in sites]
    return slug(names[0]) if len(names) == 1 else f"batch-{digest(sorted(names))[:10]}"


def record_batch(folder: Path, names: list[str], waiting: bool) -> None:
    """Note a batch's members, and whether any still waits for its download."""
    write_text(folder / _LEDGER, json.dumps({"sites": names, "waiting": waiting}))


def recorded_batches(work: Path) -> dict[str, dict[str, Any]]:
    return {path.parent.name: json.loads(path.read_bytes()) for path in work.glob(f"*/{_LEDGER}")}


def make_batches(study: Study, recorded: dict[str, dict[str, Any]]) -> dict[str, list[Site]]:
    """Keep each earlier batch whose sites all remain, and batch the rest afresh, in order.

    Batches that are recorded while a run goes on do not change the answer, so a cluster job
    that plans again finds the same batches.
    """
    position = {site.name: number for number, site in enumerate(study.sites)}
    left, groups = set(position), []
    for _, batch in sorted(recorded.items(), key=lambda item: (-len(item[1]["sites"]), item[0])):
        if left.issuperset(batch["sites"]):
            groups.append(sorted(position[name] for name in batch["sites"]))
            left.difference_update(batch["sites"])
    most = _LIGHT_BATCH if len(study.steps()) == 2 else _HEAVY_BATCH
    size = 1 if len(position) <= FEW_SITES else min(-(-len(position) // 4), most)
    fresh = sorted(position[name] for name in left)
    groups += [fresh[first : first + size] for first in range(0, len(fresh), size)]
    batches = [[study.sites[number] for number in group] for group in sorted(groups)]
    return {batch_name(batch): batch for batch in batches}
