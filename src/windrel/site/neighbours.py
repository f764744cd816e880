"""A turbine's neighbours stand in for its wind where its anemometer is out, and for its curve."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from windrel.core.series import at_most_every
from windrel.models.restoring import STEP
from windrel.site.concepts import Neighbours, Site
from windrel.site.log import making_power
from windrel.site.status import wind_at_turbine

_LEAST_CORRELATION = 0.8  # The turbines of one farm correlate by over 0.9.
_FEWEST_STEPS = 144
# A standing turbine that reads under this share of its neighbours' good wind may be iced.
_DEAD = 0.4
_GOOD_WIND = 5  # m/s
# A turbine is dead if it never makes this share of the farm's highest power. A meter's noise is
# less.
_MOST_OF_A_DEAD_TURBINE = 0.005


def neighbours_of(sites: Mapping[str, Site], farm: list[str]) -> Iterator[tuple[str, Neighbours]]:
    """What its neighbours lend to each turbine that needs it.

    That is the wind at the steps without a sound reading, and a power curve.

    That wind is the mean of the neighbours that run, or if none does, of those that stand. It is
    scaled by the ratio of the two means while the turbine runs too. The sites are read singly.
    """
    totals = pd.DataFrame()
    highest = {}  # Each turbine's highest power, in the unit of the farm's file.
    for name in farm:
        site = sites.get(name)
        if site is not None and site.wind is not None and site.power is not None:
            amounts = _amounts(site)
            totals = amounts if totals.empty else totals.add(amounts, fill_value=0)
            highest[name] = site.power.max() / site.facts.power_scale
    peaks = pd.Series(highest, dtype=float).fillna(0)
    dead = peaks.index[peaks <= _MOST_OF_A_DEAD_TURBINE * peaks.max()]
    curve = None
    if 0 < len(dead) < len(peaks):
        curve = _median_curve(sites[name] for name in peaks.index.difference(dead))
    for name in peaks.index:
        own = _amounts(sites[name])
        borrowed = _borrowed(own, totals.reindex(own.index) - own)
        found = Neighbours(borrowed if borrowed.count() else None, curve if name in dead else None)
        if any(each is not None for each in found):
            yield name, found


def _median_curve(sites: Iterable[Site]) -> pd.DataFrame:
    """The median power in each 0.5 m/s, which outages hardly move. It is NaN unless in kW."""
    curves = []
    for site in sites:
        assert site.power is not None
        to_kw = 1 if site.facts.power_unit == "kW" else float("nan")
        bins = (2 * wind_at_turbine(site)).round() / 2
        curves.append(at_most_every(site.power, STEP).groupby(bins).median() * to_kw)
    curve = pd.concat(curves, axis=1, sort=True).median(axis=1).clip(0)
    return curve.rename_axis("speed").rename("power_kw").reset_index()


def _amounts(site: Site) -> pd.DataFrame:
    """The turbine's wind, and where it runs or stands with a reading of that wind."""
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
