"""When a job that is wanted at any step would start and finish."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, steps_until, stretches
from windrel.core.series import SECOND, microseconds
from windrel.stats.jobs.job import JobSpec
from windrel.stats.waiting import steps_in, waits


def shift_steps(job: JobSpec, step_h: float) -> float:
    """The length of the working day in steps, which is infinite for work round the clock."""
    if not job.hours:
        return np.inf
    begins, ends = job.hours
    hours = (ends - begins) % 24  # a night shift ends on the next day
    return hours / step_h if hours else np.inf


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
    steps_to_gap = steps_until(gap)
    # The usual shift, since the night on which the clocks go back is an hour longer.
    usual_shift = np.median(stretches(at_work)[1]) if at_work.any() else 0
    if not job.pause and steps <= usual_shift:
        wait = waits(usable, gap, steps)
        return wait, wait + steps

    # The steps that count towards the job's length, and those at which it may begin.
    starts = usable.copy()
    if job.pause:
        worked = np.flatnonzero(usable)
    else:
        worked = np.flatnonzero(at_work)
        starts[worked] = steps_until(~usable[worked]) >= steps
    wait = steps_until(starts)
    first_worked = np.searchsorted(worked, position + wait)
    last_step = np.append(worked, len(margin)).take(first_worked + steps - 1, mode="clip")
    finish = last_step + 1 - position

    finish_is_known = finish <= steps_to_gap
    if job.pause:
        is_origin = steps_to_gap >= 1
        wait_is_known = wait < steps_to_gap
    else:
        is_origin = steps_to_gap >= steps
        wait_is_known = finish_is_known
    wait = np.where(wait_is_known, wait, np.inf)
    finish = np.where(finish_is_known, finish, np.inf)
    return np.where(is_origin, wait, np.nan), np.where(is_origin, finish, np.nan)
