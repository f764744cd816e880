"""The three routes to MERRA-2: which goes first, and about what each would cost."""

from collections.abc import Sequence
from datetime import date

from windrel.sources import run_notes
from windrel.sources.cache import Cache, Wanted
from windrel.sources.grid import Cell, clusters
from windrel.sources.products import PRODUCTS, Span, effort_in_words, requests_for

GIOVANNI = "Giovanni"
OPEN_COPY = "POWER Zarr"
OPENDAP = "OPeNDAP"
IN_WORDS = {
    GIOVANNI: "the Giovanni time-series service",
    OPEN_COPY: "NASA POWER's open copy (Zarr)",
    OPENDAP: "cloud OPeNDAP",
}

# The copy's layout as others have found it. It serves for estimates, and never for reading.
_COPY_STARTS = date(1980, 12, 31)
_DAYS_IN_A_CHUNK = 2_922
_CELLS_ALONG_A_CHUNK = 5
_CHUNK_MB = 7.0  # before compression
_GIOVANNI_MB_PER_HOUR = 2 * 28e-6  # a row of text for each component
# Both times are guesses, for four requests at a time.
_SECONDS_PER_CHUNK = 1.0
_SECONDS_PER_OPENDAP_REQUEST = 0.5


def first_route(cache: Cache, wanted: Sequence[Wanted], has_account: bool) -> str:
    """The route with fewer requests.

    A run chooses once for all its jobs. The copy may be rounded, so a cell's route must not depend
    on the order in which they happen to run.
    """
    if not has_account:
        return OPEN_COPY
    if chosen := run_notes.read(run_notes.FIRST_ROUTE):
        return chosen
    holes = cache.holes(wanted)
    by_giovanni = requests_for("merra2", [hole for _, hole in holes])
    return OPEN_COPY if _chunks(holes) < by_giovanni else GIOVANNI


def cost(route: str, cache: Cache, wanted: Sequence[Wanted]) -> str:
    """In words, what Giovanni or the open copy takes if all goes well."""
    holes = cache.holes(wanted)
    if route == OPEN_COPY:
        requests = _chunks(holes)
        seconds = requests * _SECONDS_PER_CHUNK
        size = f"up to {requests * _CHUNK_MB:,.0f} MB"
    else:
        requests = requests_for("merra2", [hole for _, hole in holes])
        seconds = requests * PRODUCTS["merra2"].seconds_per_request
        megabytes = sum(hole.hours for _, hole in holes) * _GIOVANNI_MB_PER_HOUR
        size = f"about {max(megabytes, 1):,.0f} MB"
    return f"{effort_in_words(requests, seconds)} and {size}, from {IN_WORDS[route]}"


def opendap_effort(cache: Cache, wanted: Sequence[Wanted]) -> str:
    """OPeNDAP takes one request for each day and each box of cells."""
    cells_by_span: dict[Span, set[Cell]] = {}
    for cell, span in wanted:
        cells_by_span.setdefault(span, set()).add(cell)
    requests = 0
    for span, cells in cells_by_span.items():
        for box in clusters(cells):
            holes = {hole for cell in box for hole in cache.missing(cell, span)}
            requests += len({day for hole in holes for day in hole.days()})
    return effort_in_words(requests, requests * _SECONDS_PER_OPENDAP_REQUEST)


def _chunks(holes: Sequence[Wanted]) -> int:
    """How many chunks of the open copy hold these holes, for both components."""
    chunks = set()
    for cell, hole in holes:
        first, last = ((day - _COPY_STARTS).days // _DAYS_IN_A_CHUNK for day in hole)
        tile = (cell.row // _CELLS_ALONG_A_CHUNK, cell.column // _CELLS_ALONG_A_CHUNK)
        chunks |= {(number, tile) for number in range(max(first, 0), last + 1)}
    return 2 * len(chunks)
