"""A site's record: its own wind, or a long reference from nearby that is corrected to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import NoModelError, set_aside, warn, warn_gravely
from windrel.core.months import FEWEST_HOURS, is_chosen, missing_months, season_in_words
from windrel.core.series import SECOND, as_stamped, at_most_every, microseconds, step_hours
from windrel.core.wording import step_in_words
from windrel.models.restoring import quantile_map
from windrel.site.cleaning import quality_of
from windrel.site.concepts import Site, own_series
from windrel.site.drift import without_drift
from windrel.site.facts import Correction

LEAST_OVERLAP_H = 90 * 24
LEAST_CORRELATION = 0.7
_LEAST_OF_A_SEASON_H = 21 * 24  # A season needs this much overlap, which is most of a month.
_HOUR = 3_600 * SECOND
_WIDEST_LAG = 15 * _HOUR  # The search for the lag goes past every time zone.
_FINEST_LAG = 600 * SECOND
# A reference may be this much shorter than the measurement, since one `period` cuts two clocks a
# little differently.
_LEAST_LENGTH = 0.95


class Corrected(NamedTuple):
    """The long record as the site would have measured it, and its row of the `long_term` table."""

    speed: pd.Series
    row: dict[str, float]


def corrected(measured: pd.Series, reference: pd.Series, months: Sequence[int] = ()) -> Corrected:
    """Correct the reference to the measurement (measure, correlate, predict) by matching quantiles.

    The lag is that at which the two correlate best. On their overlap, each quantile of the
    reference is then mapped to that of the measurement's means over the same steps. Unlike a
    regression line, this keeps the share of calms. The map differs with the season, so it is fitted
    on the chosen `months` if the overlap has enough of them.

    Raises:
        NoModelError: If the reference is too short, or shares or agrees too little.
    """
    step = max(_step(measured), _step(reference), pd.Timedelta(hours=1))
    reference = at_most_every(reference, step)
    _check_lengths(measured, reference, _Pairing(measured, reference).at(0).count())
    reference = without_drift(reference)
    pairing = _Pairing(measured, reference)
    lag, correlation = pairing.best_lag()
    if correlation < LEAST_CORRELATION:
        raise NoModelError(
            f"The measurement and its `reference` correlate at only {correlation:.2f} at the best "
            f"clock offset, and {LEAST_CORRELATION} is needed. Check the reference's place and "
            "the dates, or use none."
        )
    shared = _in_chosen_months(pairing.at(lag), months).dropna()
    speed = quantile_map(reference[shared.index], shared)(reference)
    row = {
        "overlap_h": len(shared) * step_hours(reference),
        "lag_h": lag / _HOUR,
        "correlation": correlation,
        "short_mean": measured[is_chosen(measured.index, months)].mean(),
        "long_mean": speed[is_chosen(speed.index, months)].mean(),
    }
    return Corrected(speed, row)


def _in_chosen_months(means: pd.Series, months: Sequence[int]) -> pd.Series:
    """The measurement's `means` on which the correction is fitted."""
    chosen = means.where(is_chosen(means.index, months))
    if chosen.count() * step_hours(means) < _LEAST_OF_A_SEASON_H:
        warn_gravely(
            f"The overlap with the reference has too little of {season_in_words(months)}, so the "
            "correction was fitted on other months. It can be over 10% off in another season."
        )
        return means
    if lacking := missing_months(chosen, months):
        warn(
            f"The overlap with the reference lacks {lacking}, so the correction may not hold then."
        )
    return chosen


def with_reference(
    site: Site, reference: Site, months: Sequence[int] = ()
) -> tuple[Site, pd.Series, dict[str, float] | None]:
    """The site, its record and its row of the `long_term` table.

    The record is the corrected reference, unless that fails its checks or is too coarse.
    """
    wind = own_series(site)
    try:
        long = corrected(wind, reference.wind, months)
    except NoModelError as problem:
        set_aside(f"{problem} The reference was set aside.")
        return site, site.wind, None
    provenance = site.provenance | {"reference": reference.provenance}
    if not _is_fine_enough(long, site.wind):
        return site._replace(provenance=provenance), site.wind, long.row
    offset_s = stamp_offset_s(long, reference)
    correction = Correction(long.row["lag_h"], reference.facts.clock, offset_s)
    provenance |= quality_of(as_stamped(long.speed, offset_s), reference.provenance["n_discarded"])
    provenance |= {
        "measurement": site.provenance,
        "lag_h": correction.lag_h,
        "clock": correction.clock,
        "source": f"{reference.provenance.get('source')}, corrected",
    }
    site = site._replace(facts=site.facts._replace(correction=correction), provenance=provenance)
    own_h = wind[is_chosen(wind.index, months)].count() * step_hours(wind)
    if own_h < FEWEST_HOURS:
        site = _of_the_reference_alone(site, long.speed, reference, months)
    return site, long.speed, long.row


def _of_the_reference_alone(
    site: Site, record: pd.Series, reference: Site, months: Sequence[int]
) -> Site:
    """What `with_reference` gives for a site that was not measured in the chosen months."""
    assert site.facts.correction
    warn_gravely(
        f"The site's own data have under a week of {season_in_words(months)}, so all figures come "
        "from the corrected reference alone."
    )
    facts = site.facts._replace(
        clock=site.facts.correction.clock,
        stamp_offset_s=site.facts.correction.stamp_offset_s,
        correction=None,
        kind=reference.facts.kind,
        kind_from="its being a reference",
        kind_is_open=False,
        sampling="mean",
    )
    return Site(facts, site.provenance, record)


def stamp_offset_s(long: Corrected, reference: Site) -> float:
    """The reference's stamp offset, unless the reference was averaged to a coarser step."""
    return reference.facts.stamp_offset_s if _step(long.speed) == _step(reference.wind) else 0


def _is_fine_enough(long: Corrected, measured: pd.Series) -> bool:
    """Whether the corrected reference is fine enough to take the measurement's place."""
    step_h = step_hours(long.speed)
    if step_h <= max(step_hours(measured), 1) + 1e-6:
        return True
    warn(
        f"The {step_in_words(step_h)} reference is too coarse to stand in for the measurement. It "
        f"puts the long-term mean at {long.row['long_mean']:.2f} m/s, for the measured "
        f"{long.row['short_mean']:.2f}; all else describes the measured period."
    )
    return False


def _step(speed: pd.Series) -> pd.Timedelta:
    return speed.index[1] - speed.index[0]


def _check_lengths(measured: pd.Series, reference: pd.Series, shared_steps: int) -> None:
    own_span, its_span = (
        f"{each.index[0]:%Y-%m-%d} to {each.index[-1]:%Y-%m-%d}" for each in (measured, reference)
    )
    shared_h = shared_steps * step_hours(reference)
    if shared_h < LEAST_OVERLAP_H:
        raise NoModelError(
            f"The measurement ({own_span}) and its `reference` ({its_span}) share "
            f"{shared_h / 24:.0f} days of data, and {LEAST_OVERLAP_H // 24} are needed. Use "
            "another reference or `period`, or none."
        )
    own_h = measured.count() * step_hours(measured)
    if reference.count() * step_hours(reference) < _LEAST_LENGTH * own_h:
        raise NoModelError(
            f"The `reference` ({its_span}) is shorter than the measurement ({own_span}), so it "
            "says nothing of the long term. Use a longer reference, or none."
        )


class _Pairing:
    """The measurement's means over the reference's steps, at any lag in microseconds."""

    def __init__(self, measured: pd.Series, reference: pd.Series) -> None:
        parts = max(round(_step(reference) / _step(measured)), 1)
        # Each value is the mean over the reference's step that begins at its stamp.
        backwards = measured[::-1].rolling(parts, min_periods=-(-parts // 2)).mean()
        self.means = backwards.to_numpy()[::-1]
        self.width = _step(measured) // pd.Timedelta(1, "us")
        starts = microseconds(reference.index.floor(_step(reference)))
        starts = starts - microseconds(measured.index[:1])[0]
        near = (starts > -_WIDEST_LAG) & (starts < len(measured) * self.width + _WIDEST_LAG)
        self.starts = starts[near]
        self.reference = reference[near]

    def at(self, lag: int) -> pd.Series:
        """The measured means on the reference's stamps, with NaN where either record has none."""
        position: Array = (self.starts + lag + (self.width - 1) // 2) // self.width
        inside = (position >= 0) & (position < len(self.means))
        means = pd.Series(self.means.take(position, mode="clip"), self.reference.index)
        return means.where(inside & self.reference.notna())

    def best_lag(self) -> tuple[int, float]:
        stride = max(self.width, _FINEST_LAG)
        lags = np.arange(-(_WIDEST_LAG // stride), _WIDEST_LAG // stride + 1) * stride
        with np.errstate(invalid="ignore", divide="ignore"):
            correlations = np.nan_to_num([self.at(lag).corr(self.reference) for lag in lags])
        return int(lags[correlations.argmax()]), float(correlations.max())
