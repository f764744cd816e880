"""The weather windows, in plain words."""

import calendar
from collections.abc import Iterator

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.core.wording import at_height, bracketed_span, shown


def described_window(results: StudyTables) -> tuple[float, float]:
    """The lowest limit and the duration nearest to a day, which text and charts lead with."""
    known = results["windows"].dropna(subset="best_probability")
    return known.limit.min(), min(known.duration_h, key=lambda hours: abs(hours - 24), default=24)


def findings(results: StudyTables, site: str) -> Iterator[str]:
    rows = results.of("windows", [site]).dropna(subset="best_probability")
    limit, duration = described_window(results)
    rows = rows[(rows.limit == limit) & (rows.duration_h == duration)]
    if rows.empty:
        return
    best = rows.iloc[rows.best_probability.argmax()]
    worst = rows.iloc[rows.best_probability.argmin()]

    height = results.of("sites", [site]).height.iloc[0]
    wind = results.of("account", [site]).wind.iloc[0]

    def chance(row: pd.Series) -> str:
        within = bracketed_span(row.probability_lower, row.probability_upper, ".0%")
        month = calendar.month_name[row.month]
        return f"{shown(row.best_probability, '.0%')} of the time in {month}{within}"

    chances = chance(best)
    if worst.month != best.month:
        chances += f", and {chance(worst)}"
    yield (
        f"A {duration:g} h job that needs wind below {best.limit:g} m/s {at_height(height)} can "
        f"start at once {chances}. This rests on {wind}, and knows no waves."
    )
    if pd.notna(worst.best_wait_mean_h):
        within = bracketed_span(worst.wait_lower, worst.wait_upper)
        yield (
            f"In {calendar.month_name[worst.month]} it waits {worst.best_wait_mean_h:,.0f} h on "
            f"average{within}. Nine waits in ten are over within "
            f"{shown(worst.best_wait_p90_h, ',.0f')} h."
        )
    if (rows.probability_from == "model").any():
        yield "For months with under three years of data, these come from the seasonal model."
    else:
        yield "These are counted in the record."
