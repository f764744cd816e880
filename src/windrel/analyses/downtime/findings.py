"""A turbine's downtime in plain words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windrel.core.errors import counted
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown


def findings(results: StudyTables, site: str) -> Iterator[str]:
    for row in results.of("turbine_availability", [site]).itertuples():
        causes = results.of("downtime", [site]).set_index("cause")
        if not row.n_outages:
            yield "The record shows no outage."
        else:
            yield from _of_outages(row, causes.loc["outage"])
            yield from _of_chances(results.of("outage_chances", [site]))
        curtailed = causes.loc["curtailed"]
        if curtailed.share or curtailed.lost_mwh > 0:
            yield f"Curtailment stopped it for {curtailed.share:.1%} of the time{_cost(curtailed)}."
        if row.blind_h >= 1:
            yield (
                f"For {row.blind_h:,.0f} more hours it stood with no wind reading, so neither the "
                "cause nor the loss is known."
            )


def _cost(cause: pd.Series) -> str:
    if pd.isna(cause.lost_mwh):
        return "; the energy lost is unknown"
    text = f", and cost {shown(cause.lost_mwh)} MWh a year"
    if cause.unvalued_h >= 1:
        text += f" (and an unknown amount in {cause.unvalued_h:,.0f} hours with no wind reading)"
    return text


def _of_outages(row: Any, outage: pd.Series) -> Iterator[str]:
    within = bracketed_span(row.time_based_lower, row.time_based_upper, ".1%")
    yield (
        f"It was available {row.time_based:.1%} of the time{within}, and made "
        f"{shown(row.energy_based, '.1%')} of the energy that it could have without outages."
    )
    yield (
        f"It had {counted(row.n_outages, 'outage')}, one in {row.mtbf_h:,.0f} hours"
        f"{bracketed_span(row.mtbf_lower, row.mtbf_upper)}. They lasted {row.mttr_h:,.1f} hours on "
        f"average{bracketed_span(row.mttr_lower, row.mttr_upper, ',.1f')}{_cost(outage)}."
    )


def _of_chances(table: pd.DataFrame) -> Iterator[str]:
    chances = table.set_index(["event", "hours"])

    def chance(event: str, hours: int) -> str:
        row = chances.loc[event, hours]
        return f"{shown(row.semi_markov, '.0%')} ({shown(row.observed, '.0%')})"

    if chances.semi_markov.notna().any():
        yield (
            f"By the semi-Markov model (and by the record's own count), the chance of no outage "
            f"after a start is {chance('running', 24)} for a day and {chance('running', 168)} for "
            f"a week. That of being back within 6 hours is {chance('back', 6)}, and within a day "
            f"{chance('back', 24)}."
        )
