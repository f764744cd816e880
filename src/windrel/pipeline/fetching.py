"""The download of a batch of sites, and the receipt that it leaves.

The cache cannot be a rule's output, for Snakemake would delete it before a rerun, and other studies
share it. The receipt stands for it: it says what the cache held, and which cells were refused.
"""

import json
from itertools import groupby
from pathlib import Path

from windrel.core.errors import counted
from windrel.core.storage import digest, write_text
from windrel.pipeline.logs import Say
from windrel.sources.grid import Cell
from windrel.sources.origins import CellOrigin
from windrel.sources.products import PRODUCTS, Span, effort

_MOST_SAID = 5


def next_attempt(origins: list[CellOrigin], receipt: Path) -> int:
    """The receipt's own number while the cache is as it says, and else one more."""
    if not receipt.is_file():
        return 1
    earlier = json.loads(receipt.read_bytes())
    cached = [origin.version() for origin in origins]
    if None not in cached and digest(cached) == earlier["cache"]:
        return int(earlier["attempt"])
    return int(earlier["attempt"]) + 1


def announcement(study: str, wanted: list[CellOrigin]) -> str:
    """What the whole of a study's download takes, since each of its jobs knows only a part."""
    cache = wanted[0].cache
    requested = dict.fromkeys((origin.cell, origin.span) for origin in wanted)
    holes = [hole for cell, span in requested for hole in cache.missing(cell, span)]
    return (
        f"{study} lacks {PRODUCTS[cache.source].label} for {counted(len(requested), 'cell')}: "
        f"{effort(cache.source, holes)}."
    )


def download_sites(
    receipt: Path, neighbours: list[Cell], say: Say, downloads: list[CellOrigin], attempt: int
) -> None:
    refused = fill_cache(downloads, neighbours, say)
    for label, cause in list(refused.items())[:_MOST_SAID]:
        say(f"{label}: {cause}")
    cells = set(neighbours)
    if len(cells) > len(downloads):
        cache = downloads[0].cache
        done = sum(not cache.missing(cell, downloads[0].span) for cell in cells)
        say(f"The cache holds {done:,} of the study's {len(cells):,} cells.")
    cached = digest([origin.version() for origin in downloads])
    write_text(receipt, json.dumps({"attempt": attempt, "cache": cached, "refused": refused}))


def fill_cache(downloads: list[CellOrigin], neighbours: list[Cell], say: Say) -> dict[str, str]:
    """Returns why any cell was refused. `neighbours` are all the cells that may share a request."""
    refused: dict[str, str] = {}
    for _, group in groupby(downloads, lambda origin: (origin.cache, origin.span)):
        origins = list(group)
        cells = [origin.cell for origin in origins]
        causes = _download_published(origins[0], cells, neighbours, say)
        refused |= {cell.label: causes[cell] for cell in cells if cell in causes}
    return refused


def refused_cells(receipts: list[str]) -> dict[str, str]:
    """Why each cell's data were not accepted. A batch with no download has no receipt."""
    refused: dict[str, str] = {}
    for receipt in receipts:
        refused |= json.loads(Path(receipt).read_bytes())["refused"]
    return refused


def _download_published(
    first: CellOrigin, cells: list[Cell], neighbours: list[Cell], say: Say
) -> dict[Cell, str]:
    """Download these cells like the first. An open end moves back to what is published."""
    # Imported here, because planning and reading need this module but not `requests`.
    from windrel.sources.checks import Unpublished
    from windrel.sources.download import download

    span = first.span
    while True:
        try:
            return download(first.cache, cells, span, say, neighbours)
        except Unpublished as error:
            if not (first.open_end and span.start <= error.last_day < span.end):
                raise
            span = Span(span.start, error.last_day)
