"""A turbine's downtime in plain words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windrel.core.errors import counted, times_in_words
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown

_LONGEST_NAME = 40


def printable(names: pd.Series) -> pd.Series:
    """A log's names, without control signs and short enough for a column."""
    return names.fillna("").str.replace(r"[\x00-\x1f\x7f]", " ", regex=True).str[:_LONGEST_NAME]


def largest_causes(results: StudyTables) -> pd.DataFrame:
    """For each turbine, the `label` of what cost it the most energy, or else the most time."""
    years = results["turbine_availability"].set_index("site").years
    others = results["downtime"].query("cause in ['storm', 'derated']")
    others = others.assign(lost_mwh=others.lost_mwh * others.site.map(years), name="")
    causes = pd.concat([results["logged_causes"], others], ignore_index=True)
    causes = causes[(causes.lost_mwh > 0) | (causes.hours > 0)]
    causes = causes.sort_values(["lost_mwh", "hours"], ascending=False).drop_duplicates("site")
    with_names = results["logged_causes"].query("name != ''").site
    is_unlogged = causes.site.isin(with_names) & causes.cause.isin(["outage", "curtailed"])
    unnamed = causes.cause.mask(is_unlogged, causes.cause + " with no entry")
    label = printable(causes.name).where(causes.name != "", unnamed)
    return causes.assign(label=label).set_index("site")


def findings(results: StudyTables, site: str) -> Iterator[str]:
    for row in results.of("turbine_availability", [site]).itertuples():
        causes = results.of("downtime", [site]).set_index("cause")
        if not row.n_outages:
            yield "The record shows no outage."
        else:
            yield from _of_outages(row, causes.loc["outage"])
            yield from _of_chances(results.of("outage_chances", [site]))
        yield from _of_largest_cause(results, site)
        curtailed = causes.loc["curtailed"]
        if curtailed.share or curtailed.lost_mwh > 0:
            yield f"Curtailment stopped it for {curtailed.share:.1%} of the time{_cost(curtailed)}."
        if "derated" in causes.index and causes.reduced_h["derated"]:
            yield (
                f"It ran derated for {causes.reduced_h['derated']:,.0f} hours a year"
                f"{_cost(causes.loc['derated'])}. With that, its production-based availability is "
                f"{shown(row.production_based, '.1%')}."
            )
        if pd.notna(getattr(row, "n_failures", None)):
            often = f", one in {row.failure_mtbf_h:,.0f} hours" if row.failure_mtbf_h > 0 else ""
            yield f"Its log has {counted(int(row.n_failures), 'failure')}{often}."
        if row.blind_h >= 1:
            yield (
                f"For {row.blind_h:,.0f} more hours it stood with no wind reading, so neither the "
                "cause nor the loss is known."
            )
    if "log_check" in results:
        yield from map(_of_log, results.of("log_check", [site]).itertuples())


def _of_largest_cause(results: StudyTables, site: str) -> Iterator[str]:
    named = results.of("logged_causes", [site]).query("name != ''")
    for row in named.assign(name=printable(named.name))[:1].itertuples():
        cost = f" and {shown(row.lost_mwh)} MWh" if pd.notna(row.lost_mwh) else ""
        yield (
            f'Its largest logged cause is "{row.name}", which came {times_in_words(row.n)} and '
            f"took {row.hours:,.1f} hours{cost} in all."
        )


def _of_log(row: Any) -> str:
    if pd.isna(row.logged_h):
        return "The log could not be used, and the notes say why."
    text = (
        f"The log has {row.logged_h:,.0f} hours of stops: the turbine stands in "
        f"{row.standing_h:,.0f} of them, makes power in {row.producing_h:,.0f} and has no data in "
        f"{row.no_data_h:,.0f}. It stands in good wind for {row.unlogged_h:,.0f} hours "
        "with no entry."
    )
    if not row.used:
        return f"{text} The two disagree, so the log was set aside."
    if row.shift_h:
        text += f" The log's times were moved by {row.shift_h:+.3g} hours."
    if row.producing_h >= 0.5:
        text += " A stop that runs on after the restart was cut there."
    return text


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
    if not row.time_based:
        yield f"It was out from the first step to the last{_cost(outage)}."
        return
    yield (
        f"It had {counted(row.n_outages, 'outage')}, with {row.mtbf_h:,.0f} hours between them"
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
