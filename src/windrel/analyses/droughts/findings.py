"""The droughts in plain words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from windrel.analyses.droughts import LEADING, TOGETHER
from windrel.core.errors import counted
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown

_MOST_SITES = 4  # that get a sentence each
_BASES = {
    "power": "the turbines' own power, so a long outage counts as a drought too",
    "curve": "the wind and the power curve, with no outages or wakes",
    "mixed": "measured power where there is any, and else the power curve",
}


def findings(results: StudyTables, _: str) -> Iterator[str]:
    table = results["droughts"].query(LEADING)
    sites = table[table.site != TOGETHER]
    if sites.empty:
        return
    year = results.year_or_season(list(sites.site))
    for row in table[table.site == TOGETHER].itertuples():
        yield _sentences(
            "All the sites together average", row, "year" if year == "year" else "season"
        )
    if len(sites) <= _MOST_SITES:
        for row in sites.itertuples():
            yield _sentences(f"{row.site} averages", row, results.year_or_season([row.site]))
    elif sites.yearly_h.notna().any():
        least, middle, most = sites.yearly_h.quantile([0, 0.5, 1]) / 24
        yield (
            f"At a single site, a usual {year}'s longest drought lasts {middle:.1f} days, from "
            f"{least:.1f} at the best site to {most:.1f} at the worst."
        )
    basis = _BASES[table.basis.iloc[-1]]
    most_years = sites.n_years.max()
    if not most_years:
        yield f"There is no whole {year}, so only the worst drought is known, from {basis}."
    else:
        up_to = "up to " if sites.n_years.nunique() > 1 else ""
        yield f"This rests on {up_to}{counted(most_years, f'whole {year}')} of {basis}."
    if sites.ten_year_h.notna().any():
        yield (
            "The figure for ten years is the 90th percentile of the years' longest droughts. The "
            "chart shows the years themselves, the k-th longest of n at (n + 1) / k years, so one "
            "bad year can stand above that figure."
        )


def _sentences(subject: str, row: Any, year: str) -> str:
    if not row.longest_h:
        return f"{subject} 10% of capacity or more throughout."
    worst = f"{row.longest_h / 24:,.1f} days at worst, from {row.longest_start:%Y-%m-%d}"
    lengths = [
        f"{getattr(row, f'{name}_h') / 24:,.1f} days{_range(row, name)} {when}"
        for name, when in (("yearly", f"in a usual {year}"), ("ten_year", "once in ten years"))
        if pd.notna(getattr(row, f"{name}_h"))
    ]
    return (
        f"{subject} under 10% of capacity for {'; '.join([*lengths, worst])}. A store of "
        f"{shown(row.store_h, ',.1f')} hours of capacity would have kept up those 10%."
    )


def _range(row: Any, name: str) -> str:
    if row.n_years < 3:
        return " (a rough figure)"
    return bracketed_span(
        getattr(row, f"{name}_lower") / 24, getattr(row, f"{name}_upper") / 24, ",.1f"
    )
