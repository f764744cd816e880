"""The `download` step."""

import json
from pathlib import Path

from windrel.pipeline.job import Say
from windrel.pipeline.plan import Plan
from windrel.sources.nasa.download import download
from windrel.storage import write_text


def download_study(plan: Plan, ticket: str, receipt: Path, say: Say) -> None:
    """Fill the cache, and write which cells were refused and why."""
    refused = download(plan.cache, plan.cells, plan.span, say) if plan.span else {}
    for cell, cause in list(refused.items())[:20]:
        say(f"{cell.label}: {cause}")
    causes = {cell.label: cause for cell, cause in refused.items()}
    write_text(receipt, json.dumps({"ticket": ticket, "refused": causes}))
