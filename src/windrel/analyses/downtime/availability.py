"""A turbine's availability, and the mean times between and of its outages."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, stdtrit

from windrel.analyses.downtime.losses import DERATED, years_with_data
from windrel.core.arrays import Array, ratio
from windrel.core.series import step_hours
from windrel.stats.resampling import Blocks, blocks, resamples, times_drawn
from windrel.stats.status import OUTAGE, UNKNOWN, spells

_REPLICATES = 1_000
_FEWEST_BLOCKS = 6
_FEWEST_OUTAGES = 3  # for any range of their cost or their length


def availability(
    steps: pd.DataFrame, idle_power: float, mwh_per_unit: float, seed: int
) -> pd.DataFrame:
    """The one row of `turbine_availability`, from the `valued_steps`.

    The ranges come from resamples of whole weeks, months or years, with each outage kept where it
    starts. They are symmetric in the logarithm, since a few long outages dominate. That of the
    time between outages is at least that of a Poisson count.
    """
    record_blocks = blocks(steps.index, steps.status.to_numpy() != UNKNOWN)
    sums = _sums_by_block(steps, record_blocks.of_step)
    resampled, degrees = _resampled(record_blocks, sums, seed)
    weights = np.vstack([np.ones(len(sums)), resampled])
    totals = pd.DataFrame(weights @ sums.to_numpy(), columns=sums.columns)
    record = totals.iloc[0]
    is_unvalued = record.down_h > 0 and steps.lost[steps.status == OUTAGE].isna().all()

    def with_range(values: Array) -> Array:
        return _with_range(values, min(degrees, int(record.outages) - 1))

    time, time_upper, time_lower = 1 - with_range(ratio(totals.down_h, totals.down_h + totals.up_h))
    lost = totals.lost.clip(0) * (np.nan if is_unvalued else 1)
    lost_share = ratio(lost, lost + totals.made)
    derated = max(steps.lost[steps.cause == DERATED].sum() * step_hours(steps), 0)
    energy, energy_upper, energy_lower = 1 - with_range(lost_share)
    mttr, mttr_lower, mttr_upper = with_range(ratio(totals.down_h, totals.outages))
    mtbf, mtbf_lower, mtbf_upper = with_range(ratio(totals.up_h, totals.outages))
    most_outages = gammaincinv(record.outages + 1, 0.975)
    fewest_outages = gammaincinv(record.outages, 0.025)
    years = years_with_data(steps)
    is_blind = (steps.status == UNKNOWN) & (steps.power <= idle_power) & steps.speed.isna()
    row = {
        "time_based": time,
        "energy_based": energy,
        "mtbf_h": mtbf,
        "mttr_h": mttr,
        "time_based_lower": np.maximum(time_lower, 0),
        "time_based_upper": time_upper,
        "energy_based_lower": np.maximum(energy_lower, 0),
        "energy_based_upper": energy_upper,
        "mtbf_lower": np.fmin(mtbf_lower, record.up_h / most_outages),
        "mtbf_upper": np.fmax(mtbf_upper, ratio(record.up_h, fewest_outages)),
        "mttr_lower": mttr_lower,
        "mttr_upper": mttr_upper,
        "n_outages": int(record.outages),
        "years": years,
        "made_mwh": record.made * mwh_per_unit / years,
        "blind_h": is_blind.sum() * step_hours(steps),
        "production_based": float(ratio(record.made, record.made + lost[0] + derated)),
    }
    return pd.DataFrame([row])


def _resampled(record: Blocks, sums: pd.DataFrame, seed: int) -> tuple[Array, int]:
    """How often each row of `sums` counts in each resample, and the degrees of freedom."""
    if len(sums) < _FEWEST_BLOCKS or sums.outages.sum() < _FEWEST_OUTAGES:
        return np.empty((0, len(sums))), 0
    if record.cut.whole_years and (years := resamples(record, _REPLICATES, seed)):
        return years.weights[:, sums.index], years.degrees
    rng = np.random.default_rng(seed)
    return times_drawn(len(sums), len(sums), _REPLICATES, rng), len(sums) - 1


def _sums_by_block(steps: pd.DataFrame, block_of_step: Array) -> pd.DataFrame:
    status = steps.status.to_numpy()
    step_h = step_hours(steps)
    has_data = status != UNKNOWN
    block = block_of_step.copy()
    starts, ends = spells(status, OUTAGE, step_h)
    for start, end in zip(starts, ends, strict=True):
        block[start:end] = block[start]
    amounts = pd.DataFrame(
        {
            "outages": np.bincount(starts, minlength=len(status)),
            "down_h": (status == OUTAGE) * step_h,
            "up_h": (status != OUTAGE) * step_h,
            "made": steps.power.clip(0).to_numpy() * step_h,
            "lost": steps.lost.where(steps.cause == OUTAGE).to_numpy() * step_h,
        }
    )
    return amounts[has_data].groupby(block[has_data]).sum()


def _with_range(values: Array, degrees: int) -> Array:
    """The record's own value, which comes first, and its lower and upper bounds."""
    positive = values[1:][values[1:] > 0]
    if len(positive) < 2:
        return np.array([values[0], np.nan, np.nan])
    width = stdtrit(degrees, 0.975) * np.log(positive).std()
    return np.asarray(values[0] * np.exp([0, -width, width]))
