"""Each site's 10-minute wind and its turbine's status, and what they rest on."""

from windrel.analyses.declaration import Analysis
from windrel.core.tables import TableSpec

_TABLE = TableSpec(
    "site:text",
    "basis:text wind:text wind_rests_on:text error_factor idle_power power_problem:text "
    "long_term:bool start:time end:time step_minutes clock:text hours_ahead has_log:bool",
    "What each site's answers rest on. `basis` is that of the turbine's status, and `wind` "
    "names the 10-minute wind, whose count of stops may be `error_factor` times off. "
    "At or below `idle_power` the turbine stands; `power_problem` says why the power was set "
    "aside. The status runs from `start` to `end` on the site's own `clock`. `hours_ahead` is "
    "that clock's lead over UTC as a reference shows it.",
)
ANALYSIS = Analysis(
    __name__,
    "status",
    "What the answers rest on",
    runs="needed",
    in_headline=True,
    steps=("restore_ten_minute", "find_status"),
    tables={"account": _TABLE},
)
