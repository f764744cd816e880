"""The table of states, such as the papers print."""

import pandas as pd

from windrel.analyses.common.choices import Extract
from windrel.analyses.common.results import Results


def frequencies(results: Results, _: Extract) -> pd.DataFrame:
    return results["states"][["site", "state", "lower", "upper", "working", "count"]]
