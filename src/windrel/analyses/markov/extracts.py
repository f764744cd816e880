"""The table of states, such as the papers print."""

import pandas as pd

from windrel.core.results import Results
from windrel.plotting.choices import Extract


def frequencies(results: Results, _: Extract) -> pd.DataFrame:
    return results["states"][["site", "state", "lower", "upper", "working", "count"]]
