"""A turbine's downtime in plain words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windrel.core.errors import counted, times_in_words
from windrel.core.study_tables import StudyTables
from windrel.core.wording import amount, bracketed_span, shown, years_in_words

_LONGEST_NAME = 40
_LEAST_YEARS = 0.95


def printable(names: pd.Series) -> pd.Series:
    """A log's names, without control signs and short enough for a column."""
    return names.fillna("").str.replace(r"[\x00-\x1f\x7f]", " ", regex=True).str[:_LONGEST_NAME]


def is_yearly(results: StudyTables) -> bool:
    """Whether losses are given for a year. A shorter record gives what was really lost in it."""
    return bool(results["turbine_availability"].years.max() >= _LEAST_YEARS)


def losses(results: StudyTables) -> pd.DataFrame:
    """The table `downtime`, with its amounts for the whole record unless they are yearly."""
    table = results["downtime"]
    if table.empty or is_yearly(results):
        return table
    years = table.site.map(results["turbine_availability"].set_index("site").years)
    amounts = table.columns.intersection(["lost_mwh", "unvalued_h", "reduced_h"])
    return table.assign(**{name: table[name] * years for name in amounts})


def with_unknown_loss(results: StudyTables) -> list[str]:
    """The turbines that had outages, but whose loss to them cannot be valued."""
    outages = results["downtime"].query("cause == 'outage' and share > 0")
    return list(outages.site[outages.lost_mwh.isna()])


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
        causes = losses(results).query("site == @site").set_index("cause")
        period = "a year" if is_yearly(results) else f"in {years_in_words(row.years)}"
        if not row.n_outages:
            yield "The record shows no outage."
        else:
            yield from _of_outages(row, _cost(causes.loc["outage"], period))
            yield from _of_chances(results.of("outage_chances", [site]))
        yield from _of_largest_cause(results, site)
        curtailed = causes.loc["curtailed"]
        if curtailed.share or curtailed.lost_mwh > 0:
            stopped = f"stopped it for {shown(curtailed.share, '.1%')} of the time"
            what = stopped if curtailed.share else "held it back"
            yield f"Curtailment {what}{_cost(curtailed, period)}."
        if "derated" in causes.index and causes.reduced_h["derated"]:
            hours = amount(causes.reduced_h["derated"], "hour")
            yield (
                f"It ran derated for {hours}{' a year' if is_yearly(results) else ''}"
                f"{_cost(causes.loc['derated'], period)}. With that, its production-based "
                f"availability is {shown(row.production_based, '.1%')}."
            )
        if pd.notna(getattr(row, "n_failures", None)):
            often = (
                f", one in {amount(row.failure_mtbf_h, 'hour')}" if row.failure_mtbf_h > 0 else ""
            )
            yield f"Its log has {counted(int(row.n_failures), 'failure')}{often}."
        if row.blind_h >= 1:
            yield (
                f"For a further {amount(row.blind_h, 'hour')} it stood with no wind reading, so "
                "neither the cause nor the loss is known."
            )
    if "log_check" in results:
        for check in results.of("log_check", [site]).itertuples():
            yield _of_log(check, results.of("logged_causes", [site]))


def _of_largest_cause(results: StudyTables, site: str) -> Iterator[str]:
    named = results.of("logged_causes", [site]).query("name != ''")
    for row in named.assign(name=printable(named.name))[:1].itertuples():
        cost = f" and {shown(row.lost_mwh, ',.1f')} MWh" if pd.notna(row.lost_mwh) else ""
        yield (
            f'Its largest logged cause is "{row.name}", which came {times_in_words(row.n)} and '
            f"took {row.hours:,.1f} hours{cost} in all."
        )


def _of_log(row: Any, causes: pd.DataFrame) -> str:
    """The hours of a log that was used add up to those of the outages and the curtailment."""
    if pd.isna(row.logged_h):
        return "The log could not be used, and the notes say why."
    if not row.used:
        return (
            f"The log has {amount(row.logged_h, 'hour')} of stops, but the turbine makes power in "
            f"{row.producing_h:,.0f} of them. The two disagree, so the log was set aside."
        )
    text = f"The log has {amount(row.logged_h, 'hour')} of stops"
    if row.producing_h >= 0.5:
        text += ", but each counts only until the turbine makes power again."
    else:
        text += f": the turbine stands in {row.standing_h:,.0f} of them"
        text += f", and has no data in {row.no_data_h:,.0f}." if row.no_data_h >= 0.5 else "."
    if (causes.name != "").any():
        total = round(causes.hours.sum())
        logged = round(causes.hours[causes.name != ""].sum())
        text += (
            f" Of the {amount(total, 'hour')} of outage and curtailment, the log names "
            f"{logged:,}, and the power alone shows the other {total - logged:,}."
        )
    if row.shift_h:
        text += f" Its times were moved by {row.shift_h:+.3g} h."
    return text


def _cost(cause: pd.Series, period: str) -> str:
    if pd.isna(cause.lost_mwh):
        return "; the energy lost is unknown"
    text = f", and cost {shown(cause.lost_mwh, ',.1f')} MWh {period}"
    if cause.unvalued_h >= 1:
        text += (
            f" (and an unknown amount in {amount(cause.unvalued_h, 'hour')} with no wind reading)"
        )
    return text


def _of_outages(row: Any, cost: str) -> Iterator[str]:
    within = bracketed_span(row.time_based_lower, row.time_based_upper, ".1%")
    yield (
        f"It was available {row.time_based:.1%} of the time{within}, and made "
        f"{shown(row.energy_based, '.1%')} of the energy that it could have without outages."
    )
    if not row.time_based:
        yield f"It was out from the first step to the last{cost}."
    elif row.n_outages == 1:
        yield f"It had 1 outage, which lasted {row.mttr_h:,.1f} hours{cost}."
    else:
        yield (
            f"It had {row.n_outages:,} outages, with {amount(row.mtbf_h, 'hour')} between them"
            f"{bracketed_span(row.mtbf_lower, row.mtbf_upper)}. They lasted {row.mttr_h:,.1f} "
            f"hours on average{bracketed_span(row.mttr_lower, row.mttr_upper, ',.1f')}{cost}."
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
