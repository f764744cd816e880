"""The joint stops, in plain words."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables
from windrel.core.wording import amount, bracketed_span, shown, step_in_words, years_in_words

_BASES = {
    "turbine": "the turbines' own power",
    "ten_minute": "each site's 10-minute wind",
    "record": "the records as they stand",
    "mixed": "each site's best data",
}


def findings(results: StudyTables, _: str) -> Iterator[str]:
    # Among a few sites, 80% of the capacity is all of it.
    for row in (
        results["fleet"]
        .drop_duplicates(["hours_per_year", "independent_hours_per_year"], keep="last")
        .itertuples()
    ):
        who = f"At least {row.stopped_share:.0%} of the capacity is"
        if row.stopped_share == 1:
            who = "Both sites are" if row.n_sites == 2 else f"All {row.n_sites:,} sites are"
        within = bracketed_span(row.hours_lower, row.hours_upper)
        chance = (
            amount(row.independent_hours_per_year, "hour", ".3g")
            if row.independent_hours_per_year >= 0.01
            else "almost none"
        )
        yield (
            f"{who} stopped for {amount(row.hours_per_year, 'hour')} a year{within}, in "
            f"{amount(row.events_per_year, 'spell')}; independent sites would give {chance}."
        )
    for row in results["fleet_lulls"].query("stopped_share == 0.5 and rank == 1").itertuples():
        yield (
            f"Half or more stood longest from {row.start:%Y-%m-%d %H:%M}, for {row.hours:,.0f} "
            "hours."
        )
    outages = results["fleet_outages"].set_index("extent")
    whole = outages.loc["whole_farm"] if outages.share.notna().any() else None
    if whole is not None and not whole.per_year:
        yield "No outage struck the whole farm."
    elif whole is not None:
        yield (
            f"Outages strike the whole farm {shown(whole.per_year, '.2g')} times a year, which is "
            f"{shown(whole.share, '.0%')} of the time in outages. Single turbines have "
            f"{outages.per_year['turbine']:,.0f} a year between them."
        )
    for row in results["fleet"][:1].itertuples():
        yield (
            f"This rests on {years_in_words(row.years)} of {step_in_words(row.step_minutes / 60)} "
            f"values of {_BASES[row.basis]}. A step counts if sites with 90% of the capacity have "
            "data, and the share is taken among those."
        )
