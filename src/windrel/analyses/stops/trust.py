"""How wrong a site's count of stops may be, and which evidence would improve it."""

import pandas as pd

from windrel.core.study_tables import StudyTables
from windrel.site.ten_minute import FACTOR_IF_UNSURE


def trust(results: StudyTables) -> pd.DataFrame:
    """For each site, a sentence on its `error` and one on the `remedy`."""
    sites = results["account"].merge(results["sites"][["site", "kind"]]).set_index("site")
    rows = [(_error(site), _remedy(site)) for _, site in sites.iterrows()]
    return pd.DataFrame(rows, sites.index, ["error", "remedy"])


def _error(site: pd.Series) -> str:
    if site.basis == "turbine":
        return "The stops are counted, not estimated. The range is for other years' weather."
    if site.basis == "record":
        return "Values this coarse hide the short stops, so a real turbine stops more often."
    if site.error_factor == 1:
        return "The range is for the weather alone. A turbine that waits to restart stops less."
    if site.error_factor == FACTOR_IF_UNSURE:
        return "The count may be half or double, since it is not certain what kind of wind this is."
    if site.kind == "modelled" and not site.long_term:
        return (
            f"The count may be off by a factor of {site.error_factor:g}, and by more if the "
            "weather model has the mean speed wrong."
        )
    return f"The count may be {site.error_factor - 1:.0%} off, as tests at other sites show."


def _remedy(site: pd.Series) -> str:
    if site.basis == "record":
        return "Wind at a step of an hour or less, and best of 10 minutes."
    if site.basis == "turbine":
        if site.get("has_log"):
            return "More years of the turbine's data."
        return "The turbine's log (`status`), which tells curtailment from low wind."
    if site.error_factor == FACTOR_IF_UNSURE:
        return "Setting the site's `kind` (measured or modelled) and its `surface` (land or sea)."
    if site.kind == "modelled":
        return "Some months of wind measured at the site, with this record as their `reference`."
    if site.error_factor > 1 and not site.long_term:
        return "Wind measured every 10 minutes, or a turbine's own `power`."
    return "A turbine's own `power`, or the speed at which it restarts (`restart_above`)."
