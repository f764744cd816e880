"""The stops on every basis that a site's account allows."""

from typing import NamedTuple

import pandas as pd

from windrel.analyses.account.evidence import Account
from windrel.analyses.stops.thresholds import learnt_space
from windrel.core.names import CAUSES, LEAST_HOURS, TURBINE_LABEL
from windrel.core.series import at_most_every, step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.restoring import STEP, is_ten_minute
from windrel.stats.counting import Tally
from windrel.stats.status import UNKNOWN, is_held, is_judged, under_rule

_RULE = ("cut_in", "restart_above", "cut_out", "restart_below")


class Basis(NamedTuple):
    """A status to count stops in, if there is one. The truth may be `factor` times off."""

    status: pd.Series | None
    label: str
    rests_on: str
    space: StateSpace | None = None
    factor: float = 1


def stop_tables(account: Account, space: StateSpace, seed: int) -> dict[str, pd.DataFrame]:
    """The tables `stops`, `stop_months` and `stop_bases`."""
    bases = _from_wind(account, space) | _from_power(account, space)
    no_count = pd.MultiIndex.from_product([CAUSES, LEAST_HOURS], names=["cause", "min_duration_h"])
    counts = []
    descriptions = []
    for name, basis in bases.items():
        if basis.status is None:
            rows = no_count.to_frame(index=False)
        else:
            tally = Tally(basis.status)
            rows = tally.table(basis.factor, seed)
        if name == account.basis:
            months = tally.by_month()
        rows.insert(0, "basis", name)
        counts.append(rows)
        words = {"label": basis.label, "rests_on": basis.rests_on}
        rule = {key: getattr(basis.space, key, None) for key in _RULE}
        descriptions.append({"basis": name, "best": name == account.basis} | words | rule)
    return {
        "stops": pd.concat(counts, ignore_index=True),
        "stop_months": months,
        "stop_bases": pd.DataFrame(descriptions),
    }


def _from_wind(account: Account, space: StateSpace) -> dict[str, Basis]:
    """The bases `record` and `ten_minute`."""
    step = step_in_words(step_hours(account.record))
    text = f"The turbine's rule on the record's own {step} values."
    if not is_ten_minute(account.record):
        text += " It misses shorter stops, so it is not a turbine's count."
    by_rule = _less_outages(account.wind_status, account)
    if not is_ten_minute(by_rule):
        return {
            "record": Basis(by_rule, f"{step} record", text, space),
            "ten_minute": Basis(None, "too coarse", account.wind_rests_on),
        }
    on_record = _less_outages(under_rule(account.record, space), account)
    return {
        "record": Basis(on_record, f"{step} record", text, space),
        "ten_minute": Basis(
            by_rule, account.wind_label, account.wind_rests_on, space, account.error_factor
        ),
    }


def _less_outages(status: pd.Series, account: Account) -> pd.Series:
    """Leave out the turbine's outages, so that the bases of one period cover the same hours."""
    if account.basis != "turbine" or account.is_long_term:
        return status
    held = pd.Series(is_held(account.status.to_numpy()), account.status.index)
    return status.mask(held.reindex(status.index, method="ffill", fill_value=False), UNKNOWN)


def _from_power(account: Account, space: StateSpace) -> dict[str, Basis]:
    """The bases `turbine` and `fitted`."""
    if account.power_problem:
        declined = Basis(None, "no count", f"No count: {account.power_problem}.")
        return {"turbine": declined, "fitted": declined}
    if account.basis != "turbine":
        return {}
    status = account.status
    outage_h = is_held(status.to_numpy()).sum() * step_hours(status)
    text = (
        f"Runs of power at or below {account.idle_power:g} in light wind or a storm. Outages "
        f"and curtailment ({outage_h:,.0f} hours) are not the wind's stops, and count as downtime."
    )
    turbine = Basis(status, TURBINE_LABEL, text)

    speed = at_most_every(account.own_wind, STEP)
    learnt = learnt_space(speed, status, space)
    if learnt is None:
        text = "No count: there are too few stops to learn the turbine's speeds from."
        return {"turbine": turbine, "fitted": Basis(None, "no rule", text)}
    text = (
        "The rule that gives the turbine's own stops on this record: stop below "
        f"{learnt.cut_in:g} m/s and restart from {learnt.restart_above:g} m/s."
    )
    by_learnt_rule = under_rule(speed.where(is_judged(status.to_numpy())), learnt)
    return {"turbine": turbine, "fitted": Basis(by_learnt_rule, "learnt thresholds", text, learnt)}
