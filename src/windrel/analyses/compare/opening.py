"""The differences that a run's summary and the report open on."""

import pandas as pd

from windrel.core.indicators import INDICATORS, LEADING
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, p_in_words, shown


def opening(results: StudyTables) -> list[tuple[str, pd.DataFrame]]:
    table = results["differences"].dropna(subset="difference")
    rows = [
        {
            "Sites": f"{row.site} less {row.other}",
            "Indicator": INDICATORS[row.indicator].label_with_unit,
            "Difference": shown(row.difference, "#.3g")
            + bracketed_span(row.lower, row.upper, "#.3g"),
            "p-value": p_in_words(row.p_value),
        }
        for row in table[table.indicator.isin(LEADING)].itertuples()
    ]
    title = "Differences in the long run, with 95% confidence intervals"
    return [(title, pd.DataFrame(rows))] if rows else []
