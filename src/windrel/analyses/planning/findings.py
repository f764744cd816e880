"""The weather windows, in plain words."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown


def findings(results: Results, site: str) -> Iterator[str]:
    rows = results.of("windows", [site])
    if rows.empty or rows.probability.isna().all():
        return
    duration = rows.duration_h.iloc[(rows.duration_h - 24).abs().argmin()]
    rows = rows[(rows.limit == rows.limit.min()) & (rows.duration_h == duration)].dropna(
        subset="probability"
    )
    best, worst = rows.iloc[rows.probability.argmax()], rows.iloc[rows.probability.argmin()]

    def chance(row: pd.Series) -> str:
        month = pd.Timestamp(2001, int(row.month), 1).month_name()
        observed = shown(row.observed_probability, ".0%")
        return f"{row.probability:.0%} of the time in {month} (record: {observed})"

    yield (
        f"A {duration:g} h job that needs wind below {best.limit:g} m/s can start at once "
        f"{chance(best)}, and {chance(worst)}."
    )
