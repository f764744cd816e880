"""Weather windows: jobs with a limit on the wind alone, for every pair of a limit and a length."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.core.errors import NoModelError, listing, warn
from windrel.core.series import step_hours
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import best_figures, counted_figures, modelled_figures
from windrel.stats.jobs.synthetic import synthetic_margin

_FIGURES = ["probability", "wait_mean_h", "wait_p50_h", "wait_p90_h"]
_BEST = {
    "probability": "best_probability",
    "lower": "probability_lower",
    "upper": "probability_upper",
    "wait_mean_h": "best_wait_mean_h",
    "wait_lower": "wait_lower",
    "wait_upper": "wait_upper",
    "wait_p90_h": "best_wait_p90_h",
}


def window_jobs(limit: float, durations_h: Sequence[float], step_h: float) -> list[JobSpec]:
    """A job for each of the lengths that a record of this step can show."""
    return [
        JobSpec(name="window", duration_h=hours, max_wind=limit)
        for hours in durations_h
        if hours >= step_h - 1e-9
    ]


def window_table(
    peaks: pd.Series,
    as_recorded: pd.Series,
    limits: Sequence[float],
    durations_h: Sequence[float],
    seed: int,
) -> pd.DataFrame:
    """The `windows` table, from the `peaks` of the 10-minute wind and the speeds `as_recorded`.

    A window starts at a step if that step and those after it, `duration_h` in all, are below the
    limit. The wait is the time from a step to the next such start.
    """
    step_h = step_hours(peaks)
    too_brief = [f"{hours:g}" for hours in durations_h if hours < step_h - 1e-9]
    if too_brief:
        warn(
            f"A step of {step_h:g} h cannot show shorter windows, so there are none for jobs of "
            f"{listing(too_brief)} h."
        )
    parts = []
    for limit in limits:
        synthetic = None
        with suppress(NoModelError):
            synthetic = synthetic_margin(peaks / limit, seed)
        jobs = {job.duration_h: job for job in window_jobs(limit, durations_h, step_h)}
        for hours in durations_h:
            rows = pd.DataFrame({"month": np.arange(1, 13), "limit": limit, "duration_h": hours})
            if hours in jobs:
                rows = rows.join(_figures(jobs[hours], peaks, as_recorded, synthetic))
            parts.append(rows)
    return pd.concat(parts, ignore_index=True)


def _figures(
    job: JobSpec, peaks: pd.Series, as_recorded: pd.Series, synthetic: pd.Series | None
) -> pd.DataFrame:
    counted = counted_figures(job, peaks / job.max_wind, with_finish=False)
    modelled = None
    if synthetic is not None:
        modelled = modelled_figures(job, synthetic, counted.n_years, with_finish=False)
    best = best_figures(counted, modelled)
    source = best.basis.map({"record": "count", "seasonal": "model"})
    observed = counted_figures(job, as_recorded / job.max_wind, with_finish=False)

    figures = best[list(_BEST)].rename(columns=_BEST)
    figures = figures.assign(probability_from=source, wait_from=source)
    figures = figures.join(observed[_FIGURES].add_prefix("observed_"))
    if modelled is not None:
        figures = figures.join(modelled[_FIGURES])
    return figures
