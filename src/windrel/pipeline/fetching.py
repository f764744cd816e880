"""The `download_sites` step."""

import json
from dataclasses import replace
from itertools import groupby

from windrel.core.storage import write_text
from windrel.pipeline.freshness import Stamp
from windrel.pipeline.running import Say
from windrel.pipeline.tasks import Downloading
from windrel.sources.checks import Unpublished
from windrel.sources.download import download
from windrel.sources.grid import Cell
from windrel.sources.origins import CellOrigin
from windrel.sources.products import Span

_MOST_SAID = 5


def download_batch(task: Downloading, stamp: Stamp, say: Say) -> None:
    """Fill the cache, note the cells that were refused, and stamp what the cache now holds."""
    refused: dict[str, str] = {}
    for _, group in groupby(task.origins, lambda origin: (origin.cache, origin.span)):
        origins = list(group)
        cells = [origin.cell for origin in origins]
        causes = _published(origins[0], cells, task.neighbours, say)
        refused |= {cell.label: causes[cell] for cell in cells if cell in causes}
    for label, cause in list(refused.items())[:_MOST_SAID]:
        say(f"{label}: {cause}")
    write_text(stamp.folder / "refused.json", json.dumps(refused))
    replace(stamp, key=task.key()).write()


def _published(
    first: CellOrigin, cells: list[Cell], neighbours: list[Cell], say: Say
) -> dict[Cell, str]:
    """Download these cells like the first. An open end moves back to what is published."""
    span = first.span
    while True:
        try:
            return download(first.cache, cells, span, say, neighbours)
        except Unpublished as error:
            if not (first.open_end and span.start <= error.last_day < span.end):
                raise
            span = Span(span.start, error.last_day)
