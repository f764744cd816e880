"""Count the stops in a series that says, at each step, whether and why the turbine stands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.analyses.common.resampling import block_weights, blocks
from windrel.core.arrays import Array, ratio, stretches, tally
from windrel.core.months import FEWEST_HOURS, month_weights
from windrel.core.names import CAUSES, HOURS_PER_YEAR, LEAST_HOURS
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace

LOW_WIND, STORM, RUNNING = range(3)  # a gap is GAP
_REPLICATES = 400


def under_rule(speed: pd.Series, space: StateSpace) -> pd.Series:
    """What the turbine's rule makes of these speeds."""
    kinds = np.where(space.working, RUNNING, np.where(space.lower >= space.cut_in, STORM, LOW_WIND))
    return pd.Series(np.append(kinds, GAP).astype(np.int8)[space.encode(speed)], speed.index)


class Tally:
    """Stops and hours stopped over (block of time, cause, least duration), averaged over `draws`.

    A stop counts if its start was seen, for as long as it was seen, and has the cause of its first
    step. Hours stopped just after a gap count towards the share of all stops alone.
    """

    def __init__(self, draws: Sequence[pd.Series]) -> None:
        self.step_h, valid = step_hours(draws[0]), draws[0].to_numpy() != GAP
        block, month = blocks(draws[0].index, valid.sum() * self.step_h)
        hours = np.bincount(block[valid], minlength=len(month)) * self.step_h
        sums = np.mean([self._sums(draw.to_numpy(), block, len(month)) for draw in draws], axis=0)
        self.month, self.hours, self.sums = month[hours > 0], hours[hours > 0], sums[hours > 0]

    def _sums(self, status: Array, block: Array, size: int) -> Array:
        stopped = (status == LOW_WIND) | (status == STORM)
        starts, lengths = stretches(stopped)
        seen = (starts > 0) & (status[starts - 1] == RUNNING)
        sums = np.zeros((size, 2, len(CAUSES), len(LEAST_HOURS)))
        cause, at = np.repeat(status[starts], lengths), block[stopped]
        for column, least in enumerate(LEAST_HOURS):
            counted = seen & (lengths * self.step_h >= least - 1e-9)
            within = np.repeat(counted | (least == 0), lengths)
            sums[:, 0, 1:, column] = tally(
                (size, 2), block[starts[counted]], status[starts[counted]]
            )
            sums[:, 1, 1:, column] = tally((size, 2), at[within], cause[within]) * self.step_h
        sums[:, :, 0] = sums[:, :, 1:].sum(axis=2)
        return sums

    def _hourly(self, weights: Array) -> Array:
        """Stops and hours stopped in an average hour, when each block counts so often."""
        in_month = self.month[:, None] == np.arange(12)
        # Which months count is the record's own matter, and no resample's.
        counted = month_weights(self.hours @ in_month) * (self.hours @ in_month)
        scale = np.nan_to_num(
            ratio(counted, np.einsum("rb,bm->rm", weights * self.hours, in_month))
        )
        return np.asarray(np.einsum("rb,b...->r...", weights * scale[:, self.month], self.sums))

    def table(self, factor: float, seed: int, bounded: str = "per_year") -> pd.DataFrame:
        """The 95% interval joins the sampling error and a method's error `factor`, in logarithms.

        The sampling error is the bootstrap's, and at least that of a Poisson count. The interval is
        on `per_year`, or else on the `share`.
        """
        rate, share = self._hourly(np.ones((1, len(self.month))))[0]
        per_year, count = rate * HOURS_PER_YEAR, np.maximum(self.sums[:, 0].sum(axis=0), 1e-9)
        lower = upper = per_year * np.nan
        if drawn := block_weights(self.month, _REPLICATES, seed):
            of_share = bounded == "share"
            spread = np.nan_to_num(
                ratio(
                    self._hourly(drawn[0])[:, int(of_share)].std(axis=0),
                    share if of_share else rate,
                )
            )
            width = np.hypot(
                np.maximum(spread * stdtrit(drawn[1], 0.975), 1.96 / np.sqrt(count.clip(1))),
                np.log(factor),
            )
            none_seen = 3.7 * factor * HOURS_PER_YEAR / self.hours.sum()  # Poisson's bound for 0
            lower = per_year * np.exp(-width)
            upper = np.maximum(per_year * np.exp(width), none_seen)
            if of_share:  # with no stop seen, nothing bounds their length
                lower = share * np.exp(-width)
                upper = np.where(share > 0, share * np.exp(width), np.nan).clip(max=1)
        values = {
            "per_year": per_year,
            "mean_h": ratio(share, rate),
            "share": share,
            "lower": lower,
            "upper": upper,
        }
        keys = pd.MultiIndex.from_product([CAUSES, LEAST_HOURS], names=["cause", "min_duration_h"])
        return pd.DataFrame(
            {name: value.ravel() for name, value in values.items()}, keys
        ).reset_index()

    def by_month(self) -> dict[str, Array]:
        hours, stops, stopped = (
            np.bincount(self.month, each, 12) for each in (self.hours, *self.sums[:, :, 0, 0].T)
        )
        hours = hours * (hours >= FEWEST_HOURS - 1e-6)
        return {
            "month": np.arange(1, 13),
            "per_month": ratio(stops, hours) * HOURS_PER_YEAR / 12,
            "share": ratio(stopped, hours),
        }
