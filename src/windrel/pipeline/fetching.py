"""The `download` step."""

import json
from pathlib import Path

from windrel.pipeline.job import Say
from windrel.pipeline.plan import Plan
from windrel.storage import write_text

_MOST_SAID = 5


def download_batch(plan: Plan, batch: str, ticket: str, receipt: Path, say: Say) -> None:
    """Fill the cache, and write which cells were refused and why."""
    cells, refused = plan.cells(batch), {}
    if plan.span and any(plan.cache.missing(cell, plan.span) for cell in cells):
        from windrel.sources.nasa.download import download

        neighbours = [cell for other in plan.batches for cell in plan.cells(other)]
        causes = download(plan.cache, cells, plan.span, say, neighbours)
        refused = {cell.label: causes[cell] for cell in cells if cell in causes}
    for label, cause in list(refused.items())[:_MOST_SAID]:
        say(f"{label}: {cause}")
    write_text(receipt, json.dumps({"ticket": ticket, "refused": refused}))
