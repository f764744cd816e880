"""Count the stops in a turbine's status."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.core.arrays import Array, ratio, tally
from windrel.core.months import FEWEST_HOURS, month_weights
from windrel.core.names import CAUSES, HOURS_PER_YEAR, LEAST_HOURS
from windrel.core.series import step_hours
from windrel.stats.resampling import blocks, resamples
from windrel.stats.status import is_judged, is_wind_stop, wind_stops

_REPLICATES = 400
_MOST_IF_NONE_SEEN = 3.7  # events: the upper 97.5% bound of a Poisson count of 0


class Tally:
    """The `stops` and the hours `stopped`, each over (block of time, cause, least duration).

    A stop counts if its start was seen, for as long as it was seen, and has the cause of its first
    step. Hours stopped just after a gap count towards the share of all stops alone.
    """

    def __init__(self, status: pd.Series) -> None:
        values = status.to_numpy()
        step_h = step_hours(status)
        judged = is_judged(values)
        self._blocks = blocks(status.index, judged)
        stops, stopped = _sums(values, self._blocks.of_step, len(self._blocks.month), step_h)
        has_data = self._blocks.steps > 0
        self.month = self._blocks.month[has_data]
        self.hours = self._blocks.steps[has_data] * step_h
        self.stops = stops[has_data]
        self.stopped = stopped[has_data]

    def table(self, factor: float, seed: int, bounded: str = "per_year") -> pd.DataFrame:
        """A row for each cause and least duration, with every calendar month weighted equally.

        The range is on `per_year`, or else on the `share`. In logarithms, it joins a method's
        error `factor` and the sampling error. That is the bootstrap's 95% half-width, and at least
        that of a Poisson count.
        """
        keys = pd.MultiIndex.from_product([CAUSES, LEAST_HOURS], names=["cause", "min_duration_h"])
        if not len(self.hours):  # as at a turbine that is out throughout
            unknown = ["per_year", "mean_h", "share", "lower", "upper"]
            return pd.DataFrame(np.nan, keys, unknown).reset_index()
        as_recorded = np.ones((1, len(self.month)))
        rate = self._in_a_mean_hour(self.stops, as_recorded)[0]
        share = self._in_a_mean_hour(self.stopped, as_recorded)[0]
        per_year = rate * HOURS_PER_YEAR
        if bounded == "share":
            width = self._log_width(self.stopped, share, factor, seed)
            lower = share * np.exp(-width)
            # With no stop seen, nothing bounds their length.
            upper = np.where(share > 0, share * np.exp(width), np.nan).clip(max=1)
        else:
            width = self._log_width(self.stops, rate, factor, seed)
            lower = per_year * np.exp(-width)
            if_none_seen = _MOST_IF_NONE_SEEN * factor * HOURS_PER_YEAR / self.hours.sum()
            upper = np.maximum(per_year * np.exp(width), if_none_seen)
        columns = {
            "per_year": per_year.ravel(),
            "mean_h": ratio(share, rate).ravel(),
            "share": share.ravel(),
            "lower": lower.ravel(),
            "upper": upper.ravel(),
        }
        return pd.DataFrame(columns, keys).reset_index()

    def by_month(self) -> pd.DataFrame:
        """All stops in a twelfth of a year, and the share of time stopped."""
        hours = np.bincount(self.month, self.hours, 12)
        hours[hours < FEWEST_HOURS - 1e-6] = 0
        stops = np.bincount(self.month, self.stops[:, 0, 0], 12)
        stopped = np.bincount(self.month, self.stopped[:, 0, 0], 12)
        columns = {
            "month": np.arange(1, 13),
            "per_month": ratio(stops, hours) * HOURS_PER_YEAR / 12,
            "share": ratio(stopped, hours),
        }
        return pd.DataFrame(columns)

    def _in_a_mean_hour(self, sums: Array, weights: Array) -> Array:
        """One result for each row of `weights`, which says how often each block counts."""
        in_month = self.month[:, None] == np.arange(12)
        # Choose the months once, from the whole record, so that every resample uses the same.
        month_share = month_weights(self.hours @ in_month) * (self.hours @ in_month)
        resampled_hours = np.einsum("rb,bm->rm", weights * self.hours, in_month)
        scale = np.nan_to_num(ratio(month_share, resampled_hours))
        return np.asarray(np.einsum("rb,b...->r...", weights * scale[:, self.month], sums))

    def _log_width(self, sums: Array, estimate: Array, factor: float, seed: int) -> Array:
        """The range's half-width in logarithms; NaN for a record too short to resample."""
        drawn = resamples(self._blocks, _REPLICATES, seed)
        if drawn is None:
            return estimate * np.nan
        weights = drawn.weights[:, self._blocks.steps > 0]
        spread = np.nan_to_num(ratio(self._in_a_mean_hour(sums, weights).std(axis=0), estimate))
        by_bootstrap = spread * stdtrit(drawn.degrees, 0.975)
        by_poisson = 1.96 / np.sqrt(self.stops.sum(axis=0).clip(1))
        return np.asarray(np.hypot(np.maximum(by_bootstrap, by_poisson), np.log(factor)))


def _sums(status: Array, block: Array, n_blocks: int, step_h: float) -> tuple[Array, Array]:
    """Cause 0 is any cause, and the others follow the numbers of the status."""
    starts, lengths, seen = wind_stops(status)
    cause = status[starts]
    cause_of_step = np.repeat(cause, lengths)
    block_of_step = block[is_wind_stop(status)]
    stops = np.zeros((n_blocks, len(CAUSES), len(LEAST_HOURS)))
    stopped = np.zeros(stops.shape)
    shape = (n_blocks, len(CAUSES) - 1)
    for column, least in enumerate(LEAST_HOURS):
        counts = seen & (lengths * step_h >= least - 1e-9)
        within = np.repeat(counts | (least == 0), lengths)
        stops[:, 1:, column] = tally(shape, block[starts[counts]], cause[counts])
        stopped[:, 1:, column] = tally(shape, block_of_step[within], cause_of_step[within]) * step_h
    stops[:, 0] = stops[:, 1:].sum(axis=1)
    stopped[:, 0] = stopped[:, 1:].sum(axis=1)
    return stops, stopped
