"""`windrel check-routes`: the one command that tries the live NASA services on purpose."""

from argparse import Namespace
from datetime import date

from windrel.cli.flags import point
from windrel.core.messages import validated
from windrel.sources.crosscheck import routes_agree
from windrel.sources.grid import Cell
from windrel.sources.products import download_span
from windrel.study.period import Period
from windrel.study.sites import SiteSpec


def execute(arguments: Namespace) -> int:
    site = validated(SiteSpec, point(arguments.at))
    day = validated(Period, {"start": arguments.day}).start
    for source in ("merra2", "power"):
        span = download_span(source, day, day, date.today())
    return 0 if routes_agree(Cell.nearest(site.lat or 0, site.lon or 0), span.start, print) else 1
