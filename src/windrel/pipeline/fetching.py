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
from windrel.sources.cache import Wanted
from windrel.sources.grid import Cell
from windrel.sources.merra2 import routes
from windrel.sources.origins import CellOrigin
from windrel.sources.products import PRODUCTS, Span, effort

_MOST_SAID = 5


def next_attempt(origins: list[CellOrigin], receipt: Path) -> int:
    """The number of the download's attempt, which is a setting of its job.

    It stays the same while the cache holds what the receipt says. Otherwise it goes up by one, and
    Snakemake runs the download again.
    """
    if not receipt.is_file():
        return 1
    earlier = json.loads(receipt.read_bytes())
    cached = [origin.version() for origin in origins]
    if None not in cached and digest(cached) == earlier["cache"]:
        return int(earlier["attempt"])
    return int(earlier["attempt"]) + 1


def announcement(study: str, origins: list[CellOrigin], route: str) -> str:
    """What the whole of a study's download takes, since each of its jobs knows only a part."""
    cache = origins[0].cache
    wanted = [origin.wanted for origin in origins]
    if cache.source == "merra2":
        cost = routes.cost(route, cache, wanted)
    else:
        cost = effort(cache.source, [hole for _, hole in cache.holes(wanted)])
    cells = counted(len(set(wanted)), "cell")
    return f"{study} lacks {PRODUCTS[cache.source].label} for {cells}: {cost}."


def download_sites(
    receipt: Path, study_cells: list[Wanted], say: Say, downloads: list[CellOrigin], attempt: int
) -> None:
    refused = fill_cache(downloads, study_cells, say)
    for label, cause in list(refused.items())[:_MOST_SAID]:
        say(f"{label}: {cause}")
    wanted = set(study_cells)
    if len(wanted) > len(downloads):
        cache = downloads[0].cache
        done = sum(not cache.missing(cell, span) for cell, span in wanted)
        say(f"The cache holds {done:,} of the study's {len(wanted):,} cells.")
    cached = digest([origin.version() for origin in downloads])
    write_text(receipt, json.dumps({"attempt": attempt, "cache": cached, "refused": refused}))


def fill_cache(downloads: list[CellOrigin], study_cells: list[Wanted], say: Say) -> dict[str, str]:
    """Download what is missing, and return why any cell was refused.

    `study_cells` are all the study's cells, since one request may bring several.
    """
    refused: dict[str, str] = {}
    for _, group in groupby(downloads, lambda origin: (origin.cache, origin.span)):
        origins = list(group)
        cells = [origin.cell for origin in origins]
        causes = _download_published(origins[0], cells, study_cells, say)
        refused |= {cell.label: causes[cell] for cell in cells if cell in causes}
    return refused


def refused_cells(receipts: list[str]) -> dict[str, str]:
    """Why each cell's data were not accepted. A batch with no download has no receipt."""
    refused: dict[str, str] = {}
    for receipt in receipts:
        refused |= json.loads(Path(receipt).read_bytes())["refused"]
    return refused


def _download_published(
    first: CellOrigin, cells: list[Cell], study_cells: list[Wanted], say: Say
) -> dict[Cell, str]:
    """Download the cells, from the source and for the span of `first`.

    If the study set no end, the span ends on the last day that is published.
    """
    # Imported here, because planning and reading need this module but not `requests`.
    from windrel.sources.checks import Unpublished
    from windrel.sources.download import download

    span = first.span
    while True:
        try:
            return download(first.cache, cells, span, say, study_cells)
        except Unpublished as error:
            if not (first.open_end and span.start <= error.last_day < span.end):
                raise
            span = Span(span.start, error.last_day)
