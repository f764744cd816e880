"""What a run says first of the Markov model, and of the crossings that it describes."""

import pandas as pd

from windrel.core.names import HOURS_PER_YEAR
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown, step_in_words

_RATES = {
    "availability": ("Availability", ".3f"),
    "rocof": ("ROCOF (1/h)", "#.3g"),
    "tmr": ("TMR (1/h)", "#.3g"),
}


def rates_in_words(results: StudyTables, most_rows: int) -> pd.DataFrame:
    """The model's long-run values, with their intervals. Many sites are given by their spread."""
    long_run = results["long_run"].dropna(subset="value")
    if long_run.empty:
        return pd.DataFrame()
    words = {}
    for name, (heading, form) in _RATES.items():
        rows = long_run[long_run.indicator == name].set_index("site").reindex(results.sites)
        if len(rows) > most_rows:
            spread = rows.value.agg(lowest="min", median="median", highest="max")
            words[heading] = {label: shown(value, form) for label, value in spread.items()}
        else:
            words[heading] = {
                row.Index: shown(row.value, form) + bracketed_span(row.lower, row.upper, form)
                for row in rows.itertuples()
            }
    return pd.DataFrame(words)


def headlines(results: StudyTables) -> pd.DataFrame:
    """For a study that does not count stops: the crossings on the record's own step."""
    long_run = results["long_run"]
    counted = "balanced" if "balanced" in long_run else "observed"  # as in the first release
    long_run = long_run.pivot(index="site", columns="indicator", values=counted)
    long_run = long_run.reindex(results.sites, columns=["availability", "rocof", "mean_down_h"])
    return pd.DataFrame(
        {
            "producing": 100 * long_run.availability,
            "stops": long_run.rocof * HOURS_PER_YEAR,
            "stop_h": long_run.mean_down_h,
            "basis": [f"{step_in_words(results.step_h[site])} record" for site in results.sites],
            "on_own_step": True,
            "error": "These are the record's own crossings, and a turbine stops more often.",
            "remedy": "Adding `stops` to the study's analyses, which counts a turbine's stops.",
        }
    )
