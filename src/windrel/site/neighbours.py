"""Where a turbine's anemometer is out, its neighbours' wind stands in."""

from collections.abc import Iterator, Mapping

import pandas as pd

from windrel.core.series import at_most_every
from windrel.models.restoring import STEP
from windrel.site.concepts import Site
from windrel.site.log import making_power
from windrel.site.status import wind_at_turbine

_LEAST_CORRELATION = 0.8  # turbines of one farm have over 0.9
_FEWEST_STEPS = 144
# A standing turbine that reads under this share of its neighbours' good wind may be iced.
_DEAD = 0.4
_GOOD_WIND = 5  # m/s


def borrowed_winds(sites: Mapping[str, Site], farm: list[str]) -> Iterator[tuple[str, pd.Series]]:
    """For each turbine that needs it, the wind in m/s at the steps that lack a sound reading.

    That is the mean of the neighbours that run, or if none does, of those that stand. It is scaled
    by the ratio of the two means while the turbine runs too. The sites are read one at a time.
    """
    farm = [name for name in farm if name in sites and sites[name].wind is not None]
    totals = pd.DataFrame()
    for name in farm:
        amounts = _amounts(sites[name])
        totals = amounts if totals.empty else totals.add(amounts, fill_value=0)
    for name in farm:
        own = _amounts(sites[name])
        borrowed = _borrowed(own, totals.reindex(own.index) - own)
        if borrowed.count():
            yield name, borrowed


def _amounts(site: Site) -> pd.DataFrame:
    """Whether the turbine runs or stands with a reading of the wind, and that wind."""
    assert site.power is not None
    wind = wind_at_turbine(site)
    runs = making_power(at_most_every(site.power, STEP)) & wind.notna()
    stands = ~runs & wind.notna()
    amounts = {"runs": runs, "running_wind": wind.where(runs, 0)}
    amounts |= {"stands": stands, "standing_wind": wind.where(stands, 0)}
    return pd.DataFrame(amounts, dtype=float)


def _borrowed(own: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    running = (others.running_wind / others.runs).where(others.runs > 0)
    standing = (others.standing_wind / others.stands).where(others.stands > 0)
    together = pd.DataFrame({"own": own.running_wind, "others": running})[own.runs > 0].dropna()
    if len(together) < _FEWEST_STEPS or not together.own.corr(together.others) > _LEAST_CORRELATION:
        return running[:0]
    wind = running.fillna(standing) * together.own.mean() / together.others.mean()
    has_none = own.runs + own.stands == 0
    is_dead = (own.stands > 0) & (running > _GOOD_WIND) & (own.standing_wind < _DEAD * wind)
    return wind.where(has_none | is_dead)
