"""Each job's best and worst month, in plain words."""

from calendar import month_name
from collections.abc import Iterator

import pandas as pd

from windrel.core.errors import counted
from windrel.core.study_tables import StudyTables
from windrel.core.wording import at_height, shown

_FEW_YEARS = 10


def findings(results: StudyTables, site: str) -> Iterator[str]:
    table = results.of("access", [site]).dropna(subset="probability_in_hours")
    for job, rows in table.groupby("job", sort=False):
        best = rows.iloc[rows.probability_in_hours.argmax()]
        worst = rows.iloc[rows.probability_in_hours.argmin()]
        sentences = [f"{job}: {_chances(best, worst)}"]
        if pd.notna(worst.finish_p90_h):
            sentences.append(
                f"In {month_name[worst.month]} it is done within {worst.finish_p50_h:,.0f} h half "
                f"the time, and {worst.finish_p90_h:,.0f} h nine times in ten."
            )
        if pd.notna(worst.binds):
            sentences.append(f"The limit on the {worst.binds} binds most.")
        if pd.notna(worst.too_windy):
            sentences.append(f"The wind is taken {at_height(worst.height)}.")
        yield " ".join([*sentences, _rests_on(worst)])


def _chances(best: pd.Series, worst: pd.Series) -> str:
    has_hours = best.probability_in_hours > 1.01 * best.probability
    times = "its possible starting times" if has_hours else "the time"
    text = (
        f"the weather allows a start {shown(best.probability_in_hours, '.0%')} of {times} in "
        f"{month_name[best.month]}"
    )
    if worst.month == best.month:
        return f"{text}."
    return f"{text}, and {shown(worst.probability_in_hours, '.0%')} in {month_name[worst.month]}."


def _rests_on(row: pd.Series) -> str:
    years = counted(int(row.n_years), "year")
    text = f"This is counted in {years}."
    if row.basis != "record":
        text = f"This comes from the seasonal model, fitted to {years}."
    if row.n_years < _FEW_YEARS:
        text += " So few may be unusual, most of all for the longest waits."
    return text
