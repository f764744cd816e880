"""What the analyses are handed, beside the `record`, which is a plain Series of speeds.

Every series has a regular index, on which each stamp is the start of its step.
"""

from typing import Any, NamedTuple

import pandas as pd

from windrel.site.facts import Facts


class Site(NamedTuple):
    """What was measured at a site, cleaned, on one index and with NaN for gaps.

    Attributes:
        wind: In m/s, at hub height if one is set.
        power: In the `facts.power_unit`.
        waves: The significant wave height in metres.
        log: The `start`, `end`, `name` and `cause` of each entry of the turbine's log, as written.
            The times have no zone, and the causes are those of `causes.LOGGED`.
        provenance: Where the data came from and what was dropped, for the reader of the results.
    """

    facts: Facts
    provenance: dict[str, Any]
    wind: pd.Series | None = None
    power: pd.Series | None = None
    waves: pd.Series | None = None
    log: pd.DataFrame | None = None


def own_series(site: Site) -> pd.Series:
    """The wind, or at a site without any, the power or the waves."""
    return next(values for values in (site.wind, site.power, site.waves) if values is not None)


class Basis(NamedTuple):
    """What a count of stops rests on, as a `name`, as a short `label` and as a sentence.

    The true count may be `error_factor` times higher or lower.
    """

    name: str
    label: str
    rests_on: str
    error_factor: float = 1


class TenMinute(NamedTuple):
    """The best 10-minute wind in m/s, with short gaps bridged.

    A record that is too coarse to restore stands for itself, and the `basis` is named "record".
    """

    speed: pd.Series
    basis: Basis


class Neighbours(NamedTuple):
    """What the other turbines of its farm tell of a turbine.

    Attributes:
        wind: In m/s, at the steps where its own anemometer is out.
        curve: Their `speed` and `power_kw`, if this turbine never runs and so has no curve.
    """

    wind: pd.Series | None = None
    curve: pd.DataFrame | None = None


class LogCheck(NamedTuple):
    """How a log and the power agree, as the table `log_check` describes it."""

    used: bool
    shift_h: float | None = None
    logged_h: float | None = None
    standing_h: float | None = None
    producing_h: float | None = None
    no_data_h: float | None = None
    unlogged_h: float | None = None


class Status(NamedTuple):
    """What the turbine does at each step.

    Attributes:
        steps: PRODUCING, LOW_WIND, STORM, OUTAGE, CURTAILED or UNKNOWN; see stats/status.py.
        basis: Named "turbine" if the steps come from its power, and else the 10-minute wind's.
        power: The site's power on the wind's clock, if it follows the wind.
        log: The entries of the site's log that are believed, once held against the power.
        idle_power: At or below this the turbine stands, in the unit of the power's source.
        power_problem: Why the power was set aside, if it was.
        log_check: None for a site without a log.
        neighbours: What stands in for its wind or its power curve.
    """

    steps: pd.Series
    basis: Basis
    power: pd.Series | None = None
    log: pd.DataFrame | None = None
    idle_power: float | None = None
    power_problem: str | None = None
    log_check: LogCheck | None = None
    neighbours: Neighbours = Neighbours()
