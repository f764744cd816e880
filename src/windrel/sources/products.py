"""The products that can be downloaded: what they cover, how they are cited and where they are."""

import os
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from windrel.core.errors import InputError, counted

DAY = timedelta(days=1)
RECENT_DAYS = 100  # Data that end within this many days of today may simply not be published yet.
_HOSTS = {
    "GIOVANNI": "https://api.giovanni.earthdata.nasa.gov",
    "CMR": "https://cmr.earthdata.nasa.gov",
    "POWER": "https://power.larc.nasa.gov",
    "ZARR": "https://nasa-power.s3.us-west-2.amazonaws.com",
}


class Span(NamedTuple):
    """Whole days, both ends included."""

    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    @property
    def hours(self) -> int:
        return 24 * ((self.end - self.start).days + 1)

    def days(self) -> list[date]:
        return [self.start + DAY * number for number in range(self.hours // 24)]

    def by_years(self, count: int = 1) -> Iterator["Span"]:
        for year in range(self.start.year, self.end.year + 1, count):
            last = date(year + count - 1, 12, 31)
            yield Span(max(self.start, date(year, 1, 1)), min(self.end, last))

    def by_months(self) -> Iterator["Span"]:
        start = self.start
        while start <= self.end:
            following = (start.replace(day=1) + 32 * DAY).replace(day=1)
            yield Span(start, min(self.end, following - DAY))
            start = following


class Product(NamedTuple):
    """An hourly wind on the MERRA-2 grid. The folder of its name has `fetching.fill`."""

    label: str
    citation: str
    first_day: date
    # From today's date, the last day that may have been published.
    last_day: Callable[[date], date]
    settled_days: int  # After this many days, the data no longer change.
    years_per_request: int
    requests_per_span: int  # A span takes one request for each variable.
    seconds_per_request: float  # A rough guess, with several requests running at once.
    height: float = 50.0


PRODUCTS = {
    "merra2": Product(
        "MERRA-2",
        "Global Modeling and Assimilation Office (2015). MERRA-2 tavg1_2d_slv_Nx (M2T1NXSLV), "
        "version 5.12.4. Greenbelt, MD: GES DISC. doi:10.5067/VJAFPLI1CSIV.",
        date(1980, 1, 1),
        # MERRA-2 is published a month at a time.
        lambda today: (today - 14 * DAY).replace(day=1) - DAY,
        settled_days=25,
        years_per_request=22,  # Giovanni allows 200,000 steps, or 22.8 years.
        requests_per_span=2,
        seconds_per_request=3,  # NASA gives 6 s for ten years, and several requests run at once.
    ),
    "power": Product(
        "NASA POWER",
        "Hourly WS50M from the Prediction Of Worldwide Energy Resources (POWER) project, "
        "NASA Langley Research Center.",
        date(2001, 1, 1),
        lambda today: today - 2 * DAY,
        settled_days=120,
        years_per_request=1,
        requests_per_span=1,
        seconds_per_request=1,  # This pace keeps within POWER's rate limit.
    ),
}


def requests_for(source: str, holes: Iterable[Span]) -> int:
    """How many requests the product's time-series service needs for these spans."""
    product = PRODUCTS[source]
    spans = sum(len(list(hole.by_years(product.years_per_request))) for hole in holes)
    return spans * product.requests_per_span


def effort(source: str, holes: Iterable[Span]) -> str:
    """In words, what it takes to download these spans if all goes well."""
    requests = requests_for(source, holes)
    return effort_in_words(requests, requests * PRODUCTS[source].seconds_per_request)


def effort_in_words(requests: int, seconds: float) -> str:
    if seconds < 90:
        duration = f"{seconds:.0f} s"
    elif seconds < 90 * 60:
        duration = f"{seconds / 60:.0f} min"
    else:
        duration = f"{seconds / 3_600:.1f} h"
    return f"{counted(requests, 'request')}, about {duration}"


def coverage(source: str, today: date) -> Span:
    return Span(PRODUCTS[source].first_day, PRODUCTS[source].last_day(today))


def base_url(service: str) -> str:
    return (os.environ.get(f"WINDREL_{service}_URL") or _HOSTS[service]).rstrip("/")


def download_span(source: str, start: date | None, end: date | None, today: date) -> Span:
    """The period to download. An open end is the last whole year, and an open start ten years."""
    covered = coverage(source, today)
    whole_year = date((today - PRODUCTS[source].settled_days * DAY).year - 1, 12, 31)
    end = end or (whole_year if not start or start <= whole_year else covered.end)
    start = start or max(date(max(end.year - 9, 1), 1, 1), covered.start)
    if not covered.start <= start <= end <= covered.end:
        raise InputError(
            f"`period` runs from {start} to {end}, but {PRODUCTS[source].label} covers {covered}. "
            "Choose a period within that range."
        )
    return Span(start, end)


def reference_span(source: str, start: date | None, end: date | None, today: date) -> Span:
    """The period of a reference: twenty years, up to the last settled month."""
    end = end or (today - PRODUCTS[source].settled_days * DAY).replace(day=1) - DAY
    start = start or max(date(max(end.year - 20, 1), 1, 1), PRODUCTS[source].first_day)
    return download_span(source, start, end, today)
