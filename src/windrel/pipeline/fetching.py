"""The `download_sites` step."""

import json
from dataclasses import replace
from itertools import groupby

from windrel.core.storage import write_text
from windrel.pipeline.freshness import Stamp
from windrel.pipeline.running import Say
from windrel.pipeline.tasks import Downloading
from windrel.sources.download import download

_MOST_SAID = 5


def download_batch(task: Downloading, stamp: Stamp, say: Say) -> None:
    """Fill the cache, note the cells that were refused, and stamp what the cache now holds."""
    refused: dict[str, str] = {}
    for (cache, span), origins in groupby(task.origins, lambda origin: (origin.cache, origin.span)):
        cells = [origin.cell for origin in origins]
        causes = download(cache, cells, span, say, task.neighbours)
        refused |= {cell.label: causes[cell] for cell in cells if cell in causes}
    for label, cause in list(refused.items())[:_MOST_SAID]:
        say(f"{label}: {cause}")
    write_text(stamp.folder / "refused.json", json.dumps(refused))
    replace(stamp, key=task.key()).write()
