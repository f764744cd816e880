"""Each job's best and worst month, in plain words."""

import calendar
from collections.abc import Iterator

import pandas as pd

from windrel.analyses.common.results import Results


def findings(results: Results, site: str) -> Iterator[str]:
    for job, rows in (
        results.of("access", [site]).dropna(subset="probability").groupby("job", sort=False)
    ):
        best, worst = (
            rows.iloc[at] for at in (rows.probability.argmax(), rows.probability.argmin())
        )
        good, bad = (calendar.month_name[row.month] for row in (best, worst))
        hours = (
            "its possible starting times"
            if best.probability_in_hours > 1.01 * best.probability
            else "the time"
        )
        text = (
            f"{job}: the weather allows a start {best.probability_in_hours:.0%} of {hours} in "
            f"{good}, and {worst.probability_in_hours:.0%} in {bad}."
        )
        if pd.notna(worst.finish_p90_h):
            text += (
                f" In {bad} it is done within {worst.finish_p50_h:,.0f} h half the time, and "
                f"{worst.finish_p90_h:,.0f} h nine times in ten."
            )
        text += f" The limit on the {worst.binds} binds most." * pd.notna(worst.binds)
        yield text + (
            f" This is counted in {worst.n_years} years."
            if worst.basis == "record"
            else " This comes from the seasonal model, as the record is short."
        )
