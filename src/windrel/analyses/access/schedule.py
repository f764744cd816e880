"""When a job that is wanted at any step would start and finish."""

import numpy as np
import pandas as pd

from windrel.analyses.access.job import JobSpec
from windrel.core.arrays import Array, steps_until, stretches
from windrel.core.series import SECOND, microseconds
from windrel.stats.waiting import steps_in, waits


def shift_steps(job: JobSpec, step_h: float) -> float:
    return ((job.hours[1] - job.hours[0]) % 24 or np.inf) / step_h if job.hours else np.inf


def in_hours(job: JobSpec, local: pd.DatetimeIndex, step_h: float) -> Array:
    """Whether each whole step, which begins at its local time, lies in the working hours."""
    if not job.hours or shift_steps(job, step_h) == np.inf:
        return np.ones(len(local), bool)
    since_start = (microseconds(local) / (3_600 * SECOND) - job.hours[0] + 1e-6) % 24
    return np.asarray(since_start / step_h + 1 <= shift_steps(job, step_h) + 1e-3)


def schedule(job: JobSpec, margin: Array, at_work: Array, step_h: float) -> tuple[Array, Array]:
    """The steps from each step to the job's start, and to its end.

    The weather allows work where the `margin` is below 1. A job that may pause uses every such step
    of its working hours. Any other needs them all in a row: within one shift if it fits into one,
    and else from shift to shift. As in `waits`, infinity is unknown and NaN is no origin.
    """
    steps = steps_in(job.duration_h, step_h)
    gap = np.isnan(margin)
    position = np.arange(len(margin))
    usable = (margin < 1) & at_work
    clear = steps_until(gap)
    # The usual shift, since the night on which the clocks go back is an hour longer.
    usual_shift = np.median(stretches(at_work)[1]) if at_work.any() else 0
    if not job.pause and steps <= usual_shift:
        wait = waits(usable, gap, steps)
        return wait, wait + steps
    worked = np.flatnonzero(usable if job.pause else at_work)
    starts = usable.copy()
    if not job.pause:
        starts[worked] = steps_until(~usable[worked]) >= steps
    wait = steps_until(starts)
    last = np.append(worked, len(margin)).take(
        np.searchsorted(worked, position + wait) + steps - 1, mode="clip"
    )
    finish = last + 1 - position
    seen = clear >= (1 if job.pause else steps)
    known = (wait < clear) if job.pause else (finish <= clear)
    return np.where(seen, np.where(known, wait, np.inf), np.nan), np.where(
        seen, np.where(finish <= clear, finish, np.inf), np.nan
    )
