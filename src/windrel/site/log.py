"""A turbine's log is evidence: it is held against the power before it is believed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, runs, steps_until
from windrel.core.causes import LOGGED, OUTAGES, STOPS
from windrel.core.errors import counted, fail_in_part, set_aside, warn
from windrel.core.months import is_chosen
from windrel.core.series import as_timedelta, step_hours
from windrel.core.states import StateSpace
from windrel.site.concepts import LogCheck
from windrel.site.facts import RATED_QUANTILE
from windrel.stats.spans import clipped, in_steps, joined, share_covered

GOOD_WIND = 1.5  # m/s above the speed at which the turbine starts
SURELY_NO_CALM = 4  # m/s above cut-in
# Less than this share of capacity is no production, since a standing turbine's meter may show it.
_LEAST_POWER = 0.01
_STRONG = 0.5  # A stop for the weather is a storm from this share of cut-out.
_WIDEST_SHIFT_H = 14  # No time zone is further from UTC.
# A log that names no turbine counts for all, unless a turbine makes power at the start of more than
# this share of its outages. In a farm of two, the other turbine's log would give a half.
_MOST_AMISS_IF_PRESUMED = 0.2
_NOT_FOR_WIND = ("curtailed", *OUTAGES)


def entries_of_column(codes: pd.Series) -> pd.DataFrame:
    """Turn a column with a status at every step into the entries of a log.

    The codes are positions in `LOGGED`.
    """
    codes = codes.tz_localize(None)
    first, lengths = runs(codes.fillna(-1).to_numpy(int))
    start = codes.index[first]
    cause = pd.Categorical.from_codes(codes.fillna(-1).to_numpy(int)[first], LOGGED)
    end = start + lengths * (codes.index[1] - codes.index[0])
    entries = pd.DataFrame({"start": start, "end": end, "name": "", "cause": cause})
    return entries.dropna(ignore_index=True)


def making_power(power: pd.Series, idle_level: float = 0) -> pd.Series:
    return power > max(idle_level, _LEAST_POWER * power.quantile(RATED_QUANTILE))


def checked_log(
    log: pd.DataFrame,
    wind: pd.Series,
    power: pd.Series,
    idle_level: float,
    space: StateSpace,
    months: Sequence[int] = (),
) -> tuple[pd.DataFrame | None, LogCheck]:
    """The entries that are believed, or None if the log is set aside, and the figures behind that.

    The log is first moved to the power's clock. Each stop then ends at its end, or at the first
    whole step in which the turbine makes power, whichever comes first. Last, the entries are
    clipped to the chosen `months`.
    """
    if log.cause.isna().all():  # The reader's notes say why no entry has a cause.
        return None, LogCheck(used=False)
    steps = pd.DataFrame({"wind": wind, "power": power})
    steps["makes_power"] = making_power(power, idle_level)
    steps["is_idle"] = power <= idle_level
    steps["is_windy"] = wind >= (space.restart_above or space.cut_in) + GOOD_WIND
    entries = log[log.cause.notna() & (log.cause != "producing")]
    shift_h = _best_shift(entries[entries.cause.isin(STOPS) & (entries.cause != "low_wind")], steps)
    shift = as_timedelta(shift_h)
    written = _within_record(
        entries.assign(start=entries.start + shift, end=entries.end + shift), steps
    )
    if written.empty and len(entries):
        set_aside(
            f"The log was set aside: it runs from {entries.start.min():%Y-%m-%d} to "
            f"{entries.start.max():%Y-%m-%d}, and no entry falls within the record. Check its "
            "period and its dates."
        )
        return None, LogCheck(used=False)

    written = written.assign(restart=_restarts(written, steps))
    written["end"] = written.end.fillna(written.restart)
    is_cut = written.cause.isin(STOPS) & (written.restart + _step(steps) < written.end)
    believed = written.assign(end=written.end.mask(is_cut, written.restart))
    written["cause"] = believed["cause"] = _with_kinds_of_weather(believed, steps, space)
    is_asked = is_chosen(steps.index, months)
    figures = _figures(clipped(written, steps.index, is_asked), steps, shift_h)
    if _is_of_another_turbine(written, steps):
        return None, figures._replace(used=False)
    cut = clipped(written[is_cut].assign(start=written.restart[is_cut]), steps.index, is_asked)
    kept = clipped(believed, steps.index, is_asked)
    cut_h = (figures.logged_h or 0) - _hours_logged(kept, steps).sum() if len(cut) else 0
    _say_what_changed(shift_h, len(entries) - len(written), len(cut), cut_h)
    _say_if_it_outlasts_the_data(believed, entries.end + shift, steps)
    held_back = cut[cut.cause == "curtailed"].assign(cause="held_back")
    believed = pd.concat([kept, held_back], ignore_index=True)
    return believed[["start", "end", "name", "cause"]].astype({"cause": "str"}), figures


def _step(steps: pd.DataFrame) -> pd.Timedelta:
    return steps.index[1] - steps.index[0]


def _end_of_record(steps: pd.DataFrame) -> pd.Timestamp:
    return steps.index[-1].tz_localize(None) + _step(steps)


def _best_shift(stops: pd.DataFrame, steps: pd.DataFrame) -> float:
    """The hours to add to the log, so that its stops begin and end where the power's do."""
    runs_now = (steps.power.notna() & ~steps.is_idle).to_numpy()
    ran_before = np.append(runs_now[0], runs_now[:-1])
    may_be_windy = (steps.is_windy | steps.wind.isna()).to_numpy()
    drops = ran_before & ~runs_now & may_be_windy
    returns = ~ran_before & runs_now & np.roll(may_be_windy, 1)
    stops = stops.assign(end=stops.end.fillna(stops.start))
    spans = joined(stops[stops.end - stops.start >= _step(steps)])
    first_whole = np.ceil(in_steps(spans.start, steps.index)).astype(int)
    after_last_whole = np.floor(in_steps(spans.end, steps.index)).astype(int)

    def hits(places: Array, marks: Array) -> int:
        return int(marks[places[(places >= 0) & (places < len(marks))]].sum())

    reach = int(_WIDEST_SHIFT_H / step_hours(steps))
    shifts = sorted(range(-reach, reach + 1), key=abs)
    scores = [hits(first_whole + n, drops) + hits(after_last_whole + n, returns) for n in shifts]
    # Any shift matches a few stops by chance, so the log's own clock has the benefit of the doubt.
    if max(scores) < max(2 * scores[0], 3 * np.median(scores), len(spans) / 10, 2):
        return 0.0
    return shifts[int(np.argmax(scores))] * step_hours(steps)


def _within_record(entries: pd.DataFrame, steps: pd.DataFrame) -> pd.DataFrame:
    first = steps.index[0].tz_localize(None)
    last = _end_of_record(steps)
    entries = entries[(entries.start < last) & ~(entries.end < first)]
    return entries.assign(start=entries.start.clip(first), end=entries.end.clip(upper=last))


def _first_whole_step(entries: pd.DataFrame, steps: pd.DataFrame) -> Array:
    """The first whole step of each entry.

    A log may round its times, so one step in which the turbine is still running down is passed
    over.
    """
    first = np.ceil(in_steps(entries.start, steps.index)).astype(int)
    makes_power = np.append(steps.makes_power, [False, False])
    return np.asarray(first + (makes_power[first] & ~makes_power[first + 1])).clip(max=len(steps))


def _restarts(entries: pd.DataFrame, steps: pd.DataFrame) -> pd.DatetimeIndex:
    """When the turbine makes power again after each entry's start, as the start of that step."""
    first = _first_whole_step(entries, steps)
    restart = first + np.append(steps_until(steps.makes_power.to_numpy()), 0)[first]
    times = steps.index.tz_localize(None).append(pd.DatetimeIndex([_end_of_record(steps)]))
    return times[restart]


def _with_kinds_of_weather(
    entries: pd.DataFrame, steps: pd.DataFrame, space: StateSpace
) -> pd.Series:
    """The entries' causes, with each stop for "weather" as a calm, a storm or an outage.

    It is an outage if the wind was neither low nor high, as with ice.
    """
    first = np.floor(in_steps(entries.start, steps.index)).astype(int)
    after_last = np.ceil(in_steps(entries.end, steps.index)).astype(int)

    def count(marks: pd.Series) -> Array:
        so_far = np.append(0, np.cumsum(marks.to_numpy()))
        return np.asarray(so_far[after_last] - so_far[first])

    known = count(steps.wind.notna())
    is_calm = count(steps.wind >= space.cut_in + SURELY_NO_CALM) == 0
    is_calm &= count(steps.is_windy & steps.is_idle) <= np.maximum(known / 4, 2)
    is_storm = count(steps.wind >= _STRONG * (space.cut_out or np.inf)) > known / 2
    kind = np.select([known == 0, is_calm, is_storm], ["weather", "low_wind", "storm"], "outage")
    return entries.cause.astype("str").mask(entries.cause == "weather", kind)


def _hours_logged(entries: pd.DataFrame, steps: pd.DataFrame) -> Array:
    """The hours of each step that lie in an outage or a curtailment."""
    covered = share_covered(entries[entries.cause.isin(_NOT_FOR_WIND)], steps.index)
    return covered * step_hours(steps)


def _figures(written: pd.DataFrame, steps: pd.DataFrame, shift_h: float) -> LogCheck:
    has_no_entry = share_covered(written[written.cause.isin(STOPS)], steps.index) == 0
    hours = _hours_logged(written, steps)
    return LogCheck(
        used=True,
        shift_h=shift_h,
        logged_h=float(hours.sum()),
        standing_h=float(hours[steps.is_idle].sum()),
        producing_h=float(hours[steps.power.notna() & ~steps.is_idle].sum()),
        no_data_h=float(hours[steps.power.isna()].sum()),
        unlogged_h=float((steps.is_idle & steps.is_windy & has_no_entry).sum() * step_hours(steps)),
    )


def _is_of_another_turbine(written: pd.DataFrame, steps: pd.DataFrame) -> bool:
    """Whether most of the log's outages in good wind begin while the turbine makes power."""
    outages = written[written.cause.isin(OUTAGES)]
    outages = outages[outages.end - outages.start > 2 * _step(steps)]
    # Each restart closes one stop, however many alarms it raised.
    stops = outages.drop_duplicates("restart")
    first = _first_whole_step(stops, steps)
    at_start = steps.iloc[first[first < len(steps)]]
    running = at_start.makes_power[at_start.is_windy & at_start.power.notna()]
    if "presumed" in written and running.mean() > _MOST_AMISS_IF_PRESUMED:
        fail_in_part(
            "Nothing says which turbine the log's rows are of, and the power shows that they are "
            "not the whole farm's. Name their column with `status.turbine`, or put each turbine's "
            "name in the name of its file. A column that is left blank means every turbine."
        )
        return True
    if running.mean() > 0.5:
        set_aside(
            f"The log was set aside, and the power alone tells the causes: {running.sum():,} of "
            f"its {counted(len(running), 'stop')} in good wind begin while the turbine makes "
            "power, on any clock. Check that it is this turbine's log."
        )
        return True
    if "presumed" in written:
        warn(
            "The log names no turbine, and the power does not contradict it, so it counts for all."
        )
    return False


def _say_if_it_outlasts_the_data(
    believed: pd.DataFrame, written_ends: pd.Series, steps: pd.DataFrame
) -> None:
    is_under_way = believed.cause.isin(OUTAGES) & (believed.end == _end_of_record(steps))
    last = written_ends[believed.index[is_under_way]].max()
    if last - _end_of_record(steps) > pd.Timedelta(days=1):
        warn(
            f"A logged outage lasts until {last:%Y-%m-%d}, but counts only until the data end on "
            f"{steps.index[-1]:%Y-%m-%d}. Blank rows up to a later day would make it count."
        )


def _say_what_changed(shift_h: float, outside: int, cut_stops: int, cut_h: float) -> None:
    if shift_h:
        warn(
            f"The log's clock is {-shift_h:+.3g} h off the power's, so the log was moved to match. "
            "`status.timezone` sets its zone."
        )
    if outside:
        warn(f"Left out: {counted(outside, 'row')} of the log outside the record.")
    if cut_h >= 0.05:
        warn(
            f"A logged stop ends when the turbine makes power again. That cuts {cut_h:,.1f} hours "
            f"from {counted(cut_stops, 'stop')}."
        )
