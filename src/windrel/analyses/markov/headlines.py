"""The headline of a study that does not count stops: the crossings on the record's own step."""

import pandas as pd

from windrel.core.names import HOURS_PER_YEAR
from windrel.core.study_tables import StudyTables
from windrel.core.wording import step_in_words


def headlines(results: StudyTables) -> pd.DataFrame:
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
