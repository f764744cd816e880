"""The stops on every basis that a site's data allow."""

from typing import NamedTuple

import pandas as pd

from windrel.analyses.stops.thresholds import learnt_space
from windrel.core.names import CAUSES, LEAST_HOURS
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.restoring import is_ten_minute
from windrel.site.concepts import Basis, Site, Status, TenMinute
from windrel.site.status import wind_at_turbine
from windrel.stats.counting import Tally
from windrel.stats.gaps import bridged
from windrel.stats.status import UNKNOWN, is_judged, is_out_of_service, under_rule

_RULE = ("cut_in", "restart_above", "cut_out", "restart_below")


class _Count(NamedTuple):
    """The steps in which to count stops, if there are any, and the rule that gave them."""

    basis: Basis
    steps: pd.Series | None = None
    rule: StateSpace | None = None


def stop_tables(
    site: Site,
    record: pd.Series,
    ten_minute: TenMinute,
    status: Status,
    space: StateSpace,
    seed: int,
) -> dict[str, pd.DataFrame]:
    """The tables `stops`, `stop_months` and `stop_bases`."""
    counts = _from_wind(site, record, ten_minute, status, space) + _from_power(site, status, space)
    no_count = pd.MultiIndex.from_product([CAUSES, LEAST_HOURS], names=["cause", "min_duration_h"])
    stops = []
    bases = []
    for basis, steps, rule in counts:
        is_best = basis.name == status.basis.name
        if steps is None:
            rows = no_count.to_frame(index=False)
        else:
            tally = Tally(steps)
            rows = tally.table(basis.error_factor, seed)
        if is_best:
            months = tally.by_month()
        rows.insert(0, "basis", basis.name)
        stops.append(rows)
        words = {"label": basis.label, "rests_on": basis.rests_on}
        speeds = {key: getattr(rule, key, None) for key in _RULE}
        bases.append({"basis": basis.name, "best": is_best} | words | speeds)
    return {
        "stops": pd.concat(stops, ignore_index=True),
        "stop_months": months,
        "stop_bases": pd.DataFrame(bases),
    }


def _from_wind(
    site: Site, record: pd.Series, ten_minute: TenMinute, status: Status, space: StateSpace
) -> list[_Count]:
    """The bases `record` and `ten_minute`."""

    def by_rule(speed: pd.Series) -> pd.Series:
        steps = under_rule(speed, space)
        if status.basis.name == "turbine" and not site.facts.correction:
            return _less_outages(steps, status)
        return steps

    step = step_in_words(step_hours(record))
    text = f"The turbine's rule on the record's own {step} values."
    if not is_ten_minute(record):
        text += " It misses shorter stops, so it is not a turbine's count."
    on_record = Basis("record", f"{step} record", text)
    if not is_ten_minute(ten_minute.speed):
        too_coarse = Basis("ten_minute", "too coarse", ten_minute.basis.rests_on)
        return [_Count(on_record, by_rule(ten_minute.speed), space), _Count(too_coarse)]
    return [
        _Count(on_record, by_rule(bridged(record)), space),
        _Count(ten_minute.basis, by_rule(ten_minute.speed), space),
    ]


def _less_outages(steps: pd.Series, status: Status) -> pd.Series:
    """Leave out the turbine's outages, so that the bases of one period cover the same hours."""
    is_out = pd.Series(is_out_of_service(status.steps.to_numpy()), status.steps.index)
    return steps.mask(is_out.reindex(steps.index, method="ffill", fill_value=False), UNKNOWN)


def _from_power(site: Site, status: Status, space: StateSpace) -> list[_Count]:
    """The bases `turbine` and `fitted`."""
    if status.power_problem:
        text = f"No count: {status.power_problem}."
        return [_Count(Basis(name, "no count", text)) for name in ("turbine", "fitted")]
    if status.basis.name != "turbine":
        return []
    turbine = _Count(status.basis, status.steps)
    speed = wind_at_turbine(site)
    learnt = learnt_space(speed, status.steps, space)
    if learnt is None:
        text = "No count: there are too few stops to learn the turbine's speeds from."
        return [turbine, _Count(Basis("fitted", "no rule", text))]
    text = (
        "The rule that gives the turbine's own stops on this record: stop below "
        f"{learnt.cut_in:g} m/s and restart from {learnt.restart_above:g} m/s."
    )
    steps = under_rule(speed.where(is_judged(status.steps.to_numpy())), learnt)
    return [turbine, _Count(Basis("fitted", "learnt thresholds", text), steps, learnt)]
