"""What it takes to fetch MERRA-2 without Giovanni."""

from collections.abc import Iterable

from windrel.sources.cache import Cache
from windrel.sources.grid import Cell, clusters
from windrel.sources.products import Span, effort_in_words

_SECONDS_PER_REQUEST = 0.5  # a guess: two seconds each, and four at a time


def fallback_cost(cache: Cache, wanted: Iterable[tuple[Cell, Span]]) -> str:
    """OPeNDAP takes one request for each day and each box of cells."""
    cells_by_span: dict[Span, set[Cell]] = {}
    for cell, span in wanted:
        cells_by_span.setdefault(span, set()).add(cell)
    requests = 0
    for span, cells in cells_by_span.items():
        for box in clusters(cells):
            holes = {hole for cell in box for hole in cache.missing(cell, span)}
            requests += len({day for hole in holes for day in hole.days()})
    return effort_in_words(requests, requests * _SECONDS_PER_REQUEST)
