"""Stops, 10-minute wind and the long term, from a Series of speeds."""

import pandas as pd

from windrel.analyses.stops import ANALYSIS
from windrel.analyses.stops.bases import stop_tables
from windrel.api.checking import reading_of, site_from
from windrel.core.errors import InputError, whole_number
from windrel.core.series import as_stamped, step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.restoring import can_restore
from windrel.site.cleaning import cleaned_reference
from windrel.site.facts import Stated
from windrel.site.long_term import corrected, stamp_offset_s
from windrel.site.status import status_of
from windrel.site.ten_minute import own_ten_minute, ten_minute_wind


def count_stops(
    speed: pd.Series,
    space: StateSpace | None = None,
    power: pd.Series | None = None,
    kind: str | None = None,
    surface: str | None = None,
    seed: int = 0,
    *,
    sampling: str | None = None,
    idle_power: float | None = None,
    reference: pd.Series | None = None,
) -> pd.DataFrame:
    """How often a turbine stops in this wind, and for how long.

    A stop is a spell below the cut-in speed or from the cut-out speed up. Turbines react to
    10-minute wind, so coarser wind is first restored to that step. Every month weighs the same.
    The manual's page "Counting stops" has the method and its errors.

    Args:
        speed: Wind speeds in m/s on a time index. Gaps may be NaN or absent rows.
        space: The turbine's speeds. By default it works from 3 to 25 m/s.
        power: The turbine's own power, on any stamps that are no coarser, to count its real stops.
        kind: "measured" or "modelled". By default it is told from the source or the texture.
        surface: "land" or "sea", for restoring modelled wind.
        seed: The same seed gives the same result.
        sampling: "mean", or "spot" if each value is one short reading, as airports give.
        idle_power: The power at or below which the turbine stands. By default it is found.
        reference: A long record of speeds nearby, to give the stops of the long term.

    Returns:
        The `stops` table: a row for each `basis`, `cause` and `min_duration_h`, with the stops
        `per_year`, their likely range from `lower` to `upper`, their length `mean_h` in hours and
        the `share` of time. `attrs["best"]` names the basis to rely on, and `attrs["rests_on"]`
        says what each basis rests on.

    Raises:
        InputError: If a Series cannot be used. The message says why.
    """
    check_seed(seed)
    if space is None:
        space = StateSpace()
    if not isinstance(space, StateSpace):
        raise InputError("`space` must be a StateSpace, such as StateSpace(cut_in=3, cut_out=25).")
    stated = Stated(kind=kind, sampling=sampling, surface=surface, idle_power=idle_power)
    site, record = site_from(speed, stated, power=power, reference=reference)
    ten_minute = ten_minute_wind(site, record, space, seed)
    status = status_of(site, ten_minute, space)
    tables = stop_tables(site, record, ten_minute, status, space, seed)
    stops = ANALYSIS.tables["stops"].arranged(tables["stops"])
    bases = tables["stop_bases"].set_index("basis")
    stops.attrs = {"best": bases.best.idxmax(), "rests_on": bases.rests_on.to_dict()}
    return stops


def restore_wind(
    speed: pd.Series,
    kind: str | None = None,
    surface: str | None = None,
    seed: int = 0,
    *,
    sampling: str | None = None,
) -> pd.Series:
    """Draw 10-minute wind that fits a coarser or a modelled record.

    Hourly means and reanalyses lack the quick changes that stop a turbine. This adds random changes
    of the right size, so the result has the statistics of 10-minute wind but not its true course.
    Measured 10-minute wind gets none. `count_stops` restores by itself: give it the record, so that
    its range includes the error of restoring.

    Args:
        speed: Wind speeds in m/s on a time index. Gaps may be NaN or absent rows.
        kind: "measured" or "modelled". By default it is told from the source or the texture.
        surface: "land" or "sea", for restoring modelled wind.
        seed: The same seed gives the same result.
        sampling: "mean", or "spot" if each value is one short reading, as airports give.

    Returns:
        Speeds in m/s, each stamped at the start of its ten minutes. `attrs["rests_on"]` says how
        they were made.

    Raises:
        InputError: If the Series cannot be used, or its step is too coarse to restore.
    """
    check_seed(seed)
    site, record = site_from(speed, Stated(kind=kind, sampling=sampling, surface=surface))
    if not can_restore(record):
        step = step_in_words(step_hours(record))
        raise InputError(
            f"10-minute wind cannot be restored from {step} values. Use a finer record."
        )
    ten_minute = own_ten_minute(site, StateSpace(), seed)
    restored = ten_minute.speed.rename("speed")
    restored.attrs = {"rests_on": ten_minute.basis.rests_on}
    return restored


def correct_wind(speed: pd.Series, reference: pd.Series) -> pd.Series:
    """A long reference record, as the site of a short measurement would have measured it.

    The two are aligned at the clock offset at which they correlate best. Each quantile of the
    reference is then mapped to that of the measurement, which keeps the share of calms. To count
    the stops of the long term, give both records to `count_stops`, which also uses how restless
    the measurement is.

    Args:
        speed: The measured speeds in m/s on a time index.
        reference: A longer record that overlaps them, such as one from `download`.

    Returns:
        Speeds in m/s on the reference's stamps. `attrs` holds the fit: `overlap_h`, `lag_h`,
        `correlation`, and the means `short_mean` and `long_mean`.

    Raises:
        InputError: If the records overlap or agree too little.
    """
    site, _ = site_from(speed, Stated(sampling="mean"))
    nearby = cleaned_reference(reading_of(reference, "reference"))
    long = corrected(site.wind, nearby.wind)
    result = as_stamped(long.speed, stamp_offset_s(long, nearby)).rename("speed")
    result.attrs = {name: float(value) for name, value in long.row.items()}
    return result


def check_seed(seed: int) -> None:
    whole_number("seed", seed, 0, 2**63 - 1)
