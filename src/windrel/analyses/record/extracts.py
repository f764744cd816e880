"""Short tables of the records, such as the papers print."""

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract


def coordinates(results: StudyTables, _: Extract) -> pd.DataFrame:
    return results["sites"][["site", "lat", "lon"]].dropna()


def statistics(results: StudyTables, _: Extract) -> pd.DataFrame:
    return results["sites"][
        ["site", "n_valid", "mean", "std", "skewness", "kurtosis", "min", "max"]
    ]


def weibull(results: StudyTables, _: Extract) -> pd.DataFrame:
    return results["sites"][["site", "weibull_scale", "weibull_shape"]]
