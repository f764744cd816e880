"""Whether the sites keep their order under every combination of a sweep."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from windrel.analyses.sensitivity.extracts import by_combination
from windrel.core.errors import counted, joined_by_and
from windrel.core.indicators import INDICATORS, LEADING
from windrel.core.study_tables import StudyTables
from windrel.core.wording import span


def findings(results: StudyTables, _: str) -> Iterator[str]:
    table = by_combination(results["sensitivity"], LEADING)
    if table.empty:
        return
    table["combination"] = table.groupby("site").cumcount()
    total = table.combination.nunique()
    fitted = table.dropna(subset="availability")
    if fitted.site.nunique() > 1:
        yield from _order_of_sites(fitted, total)
    elif len(fitted):
        yield _ranges(fitted)
    if misses := table.combination[table.misses_record].nunique():
        yield (
            f"In {misses} of {counted(total, 'combination')}, a model misses its record's shares "
            "of time. The sweep's figure and table mark those."
        )
    if lacking := table.combination[table.availability.isna()].nunique():
        notes = results["sensitivity"].query("value.isna() and indicator == 'availability'").note
        share = f"{lacking} of {counted(total, 'combination')}"
        yield f"In {share}, a site has no model. {notes.iloc[0]}"


def _ranges(fitted: pd.DataFrame) -> str:
    ranges = [
        f"{INDICATORS[name].in_words} from {span(fitted[name].min(), fitted[name].max(), '#.3g')}"
        for name in LEADING
    ]
    return (
        f"Over {counted(len(fitted), 'combination')}, the models of {fitted.site.iloc[0]} give "
        f"{joined_by_and(ranges)}. The rates are per hour."
    )


def _order_of_sites(fitted: pd.DataFrame, total: int) -> Iterator[str]:
    by_site = fitted.pivot(index="combination", columns="site", values=list(LEADING)).dropna()
    if len(by_site) < 2:
        return
    missed = fitted.combination[fitted.misses_record]
    changes = {name: _change_of_order(by_site[name], missed) for name in LEADING}
    if kept := [INDICATORS[name].in_words for name in LEADING if not changes[name]]:
        combinations = (
            "both combinations" if len(by_site) == 2 else f"all {len(by_site)} combinations"
        )
        if len(by_site) < total:
            combinations += " that have a model at every site"
        yield f"The sites keep their order in {joined_by_and(kept)} under {combinations}."
    for name, change in changes.items():
        if change:
            yield f"The sites change their order in {INDICATORS[name].in_words}: {change}."


def _change_of_order(values: pd.DataFrame, missed: pd.Series) -> str:
    """Of the two sites that swap places most often. `values` is over (combination, site).

    If any two sites swap, then so do two that are next to each other in the order of the means.
    """
    ranked = values.mean().sort_values(ascending=False).index
    swaps = {(high, low): values[high] < values[low] for high, low in pairwise(ranked)}
    (high, low), is_swapped = max(swaps.items(), key=lambda item: item[1].sum())
    if not is_swapped.any():
        return ""
    words = (
        f"{high} is above {low} in {counted(int((~is_swapped).sum()), 'combination')}, and below "
        f"it in {is_swapped.sum()}"
    )
    sound = values.drop(index=missed, errors="ignore")
    if len(sound) > 1 and sound.rank(axis=1).nunique().max() == 1:
        words += ". Among the models that fit their records, the order stays"
    return words
