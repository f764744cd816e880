"""Short tables of the states and of the generators, such as the papers print."""

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract


def frequencies(results: StudyTables, _: Extract) -> pd.DataFrame:
    return results["states"][["site", "state", "lower", "upper", "working", "count"]]


def generators(results: StudyTables, _: Extract) -> pd.DataFrame:
    return results["generators"][["site", "method", "log_likelihood", "max_error", "rocof", "tmr"]]
