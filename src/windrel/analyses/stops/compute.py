"""Count a site's stops on every basis that its data allow."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.common.counting import Tally, under_rule
from windrel.analyses.common.site import Site
from windrel.analyses.common.wording import step_in_words
from windrel.analyses.stops import Counting
from windrel.analyses.stops.turbine import learnt_space, own_stops
from windrel.core.errors import listing, warn
from windrel.core.names import HOURS_PER_YEAR, TEN_MINUTES_H
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.restoring import STEP, at_most_every, can_restore, restored
from windrel.sources.power_curves import Cut

_LEAST_RESTORED_H = 4 * HOURS_PER_YEAR  # a shorter record is restored several times over
_MOST_DRAWS = 8


class Basis(NamedTuple):
    """`draws` are series of status, or none. The true count may be `factor` times off theirs."""

    draws: list[pd.Series]
    label: str
    rests_on: str
    space: StateSpace | None = None
    factor: float = 1


def count_stops(site: Site, settings: Counting) -> None:
    speed, measured, power = site.speed, site.series("measured"), site.series("power")
    _say_fast_cuts(settings.cuts, step_hours(speed))
    own: dict[str, Basis] = {}
    if power is not None:
        own, outage = _from_power(speed if measured is None else measured, power, settings.space)
        if measured is None:
            speed = speed.mask(outage.reindex(speed.index, method="ffill", fill_value=False))
    step, seed = step_in_words(step_hours(speed)), site.seed(settings.seed, "stops")
    coarse = " It misses shorter stops, so it is not a turbine's count." * (
        step_hours(speed) > TEN_MINUTES_H
    )
    record = Basis(
        [under_rule(speed, settings.space)],
        f"{step} record",
        f"The turbine's rule on the record's own {step} values.{coarse}",
        settings.space,
    )
    bases = {
        "record": record,
        "ten_minute": _ten_minute(speed, measured, site.row("sites"), settings.space, seed),
    } | own
    tallies = {name: Tally(basis.draws) for name, basis in bases.items() if basis.draws}
    best = next(name for name in ("turbine", "ten_minute", "record") if name in tallies)
    tables = {name: each.table(bases[name].factor, seed) for name, each in tallies.items()}
    unknown = tables["record"][["cause", "min_duration_h"]]
    site.tables["stops"] = pd.concat(tables.get(name, unknown).assign(basis=name) for name in bases)
    site.tables["stop_months"] = tallies[best].by_month()
    site.tables["stop_bases"] = pd.DataFrame(
        {"basis": name, "best": name == best, "label": basis.label, "rests_on": basis.rests_on}
        | {
            key: getattr(basis.space, key, None)
            for key in ("cut_in", "restart_above", "cut_out", "restart_below")
        }
        for name, basis in bases.items()
    )


def _ten_minute(
    speed: pd.Series, measured: pd.Series | None, site: dict[str, Any], space: StateSpace, seed: int
) -> Basis:
    step_h, modelled = step_hours(speed), site["kind"] == "modelled"
    step, rng = step_in_words(step_h), np.random.default_rng(seed)
    if not can_restore(speed):
        return Basis(
            [], "too coarse", f"No count: 10-minute wind cannot be restored from {step} values."
        )
    taken = (
        f" The record is taken as {site['kind']}, from {site['kind_from']}; the site's `kind` "
        "overrides that."
    )
    if measured is not None and can_restore(measured):
        factor, label = 1.2, "long-term 10-minute wind"
        text = (
            "The turbine's rule on the reference, corrected to the measurement and given its "
            "10-minute fluctuations. Checked at two sites."
        )
    elif modelled:
        factor, label = 2, "10-minute wind restored from modelled wind"
        text = (
            "The turbine's rule on modelled wind, with the missing fluctuations drawn at random. "
            "The method was checked at only two sites, both on land, so the count is good to a "
            "factor of about two." + taken
        )
    elif step_h > TEN_MINUTES_H:
        factor, label = 1.15, f"10-minute wind restored from {step} means"
        text = (
            f"The turbine's rule on 10-minute wind that is drawn to fit the measured {step} "
            "means. It came within about 10% at four sites, and 20% low at a fifth." + taken
        )
    else:
        text = (
            "The turbine's rule on measured 10-minute wind. A real turbine that restarts later "
            "than it stops makes fewer stops."
        )
        return Basis(
            [under_rule(at_most_every(speed, STEP), space)],
            "measured 10-minute wind",
            text + taken,
            space,
        )
    pair = None if measured is None else (speed, measured)
    count = min(math.ceil(_LEAST_RESTORED_H / max(speed.count() * step_h, 1)), _MOST_DRAWS)
    draws = [under_rule(restored(speed, modelled, space, rng, pair), space) for _ in range(count)]
    return Basis(draws, label, text, space, factor)


def _from_power(
    speed: pd.Series, power: pd.Series, space: StateSpace
) -> tuple[dict[str, Basis], pd.Series]:
    """The bases `turbine` and `fitted`, and the steps of the outages."""
    speed, power = at_most_every(speed, STEP), at_most_every(power, STEP)
    status, outage = own_stops(speed, power, space)
    cause = ""
    if step_hours(speed) > 0.26:
        cause = f"{step_in_words(step_hours(speed))} means of power hide most stops"
    elif not (power <= 0).any() and (speed < space.cut_in / 2).any():
        cause = "the power is never 0 or less, even in a calm"
    if cause:
        warn(f"The turbine's own stops were not counted: {cause}.")
        return dict.fromkeys(
            ("turbine", "fitted"), Basis([], "no count", f"No count: {cause}.")
        ), outage
    text = (
        "Runs of power at or below 0 in light wind or a storm. Other outages, such as faults and "
        f"curtailment, are left out as gaps ({outage.sum() * step_hours(speed):,.0f} hours)."
    )
    fitted = Basis(
        [], "no rule", "No count: there are too few stops to learn the turbine's speeds from."
    )
    if learnt := learnt_space(speed, status, space):
        rule = (
            "The rule that gives the turbine's own stops on this record: stop below "
            f"{learnt.cut_in:g} m/s and restart from {learnt.restart_above:g} m/s."
        )
        fitted = Basis(
            [under_rule(speed.where(status != GAP), learnt)], "learnt thresholds", rule, learnt
        )
    return {"turbine": Basis([status], "the turbine's own power", text), "fitted": fitted}, outage


def _say_fast_cuts(cuts: Sequence[Cut], step_h: float) -> None:
    seconds = max(step_h * 3_600, 600) if step_h > 1.001 else 600
    if fast := [
        f"{cut.kind} at {cut.speed:g} m/s over {cut.seconds:g} s"
        for cut in cuts
        if cut.seconds < seconds
    ]:
        warn(
            f"These cuts of the power curve are too fast for {step_in_words(seconds / 3_600)} "
            f"wind: {listing(fast)}. Of each kind, only the slowest is applied, and to the mean "
            "speed, so storm stops are undercounted."
        )
