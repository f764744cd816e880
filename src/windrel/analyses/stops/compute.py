"""The step that counts a site's stops."""

from collections.abc import Sequence

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.stops.bases import stop_tables
from windrel.core.errors import listing, warn
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.site.concepts import Site, Status, TenMinute
from windrel.sources.curves.curve import Cut


def count_stops(
    site: Site,
    record: pd.Series,
    ten_minute: TenMinute,
    status: Status,
    space: StateSpace,
    cuts: tuple[Cut, ...],
    seed: int,
) -> Outputs:
    _say_fast_cuts(cuts, step_hours(ten_minute.speed))
    return stop_tables(site, record, ten_minute, status, space, seed)


def _say_fast_cuts(cuts: Sequence[Cut], step_h: float) -> None:
    seconds = round(step_h * 3_600)
    if fast := [
        f"{cut.kind} at {cut.speed:g} m/s over {cut.seconds:g} s"
        for cut in cuts
        if cut.seconds < seconds
    ]:
        warn(
            f"These cuts of the power curve are too fast for {step_in_words(seconds / 3_600)} "
            f"wind: {listing(fast)}. Of each kind, only the slowest is applied, and to the mean "
            "speed, so storm stops are undercounted."
        )
