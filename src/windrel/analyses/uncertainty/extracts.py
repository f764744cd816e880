"""Short tables of the Markov model's figures, with their intervals."""

import pandas as pd

from windrel.core.indicators import LONG_RUN
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Extract


def long_run(results: StudyTables, spec: Extract) -> pd.DataFrame:
    """A row for each site."""
    table = pd.DataFrame(index=pd.Index(results.sites, name="site"))
    for name in spec.indicators or LONG_RUN:
        rows = results["long_run"][results["long_run"].indicator == name].set_index("site")
        table[name] = rows.value
        table[f"{name}_lower"] = rows.lower
        table[f"{name}_upper"] = rows.upper
    return table.reset_index()


def mean_times(results: StudyTables, _: Extract) -> pd.DataFrame:
    """A row for each site and each state that has an estimate."""
    states = results["states"].rename(columns={"state": "initial_state"})
    table = states[["site", "initial_state", "lower", "upper"]].merge(results["mean_times"])
    return table.dropna(subset="mttf_h")
