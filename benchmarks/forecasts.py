"""The speed model against boosted trees and plain forecasts, on short records and over long runs.

WINDREL_BENCH_RECORDS names a folder or glob of more wind files.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier

from benchmarks.measuring import WIDE, Figure, records, scored
from windrel.analyses.planning.outlook import CHAIN_SHARE, chosen
from windrel.analyses.planning.windows import window_table
from windrel.analyses.skill.compute import calibration_table, held_out
from windrel.core.arrays import steps_until
from windrel.core.errors import InputError, collected_warnings
from windrel.core.months import month_of
from windrel.core.names import HOURS_PER_YEAR, MODELS
from windrel.core.series import step_hours
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.years import calendar_from
from windrel.models.speed.events import EVENTS, LEADS
from windrel.models.speed.model import SpeedModel
from windrel.models.speed.recalibration import chances_from, checked
from windrel.stats.held_out import training_fits, training_steps
from windrel.stats.waiting import monthly, steps_in, waits

TARGETS = {"merra2-ne": 0.141, "mast": 0.205, "sistan": 0.256, "colorado": 0.180}


def tree_brier(speed: pd.Series) -> float:
    """The summed Brier score of one classifier for each event and lead, on the same origins."""
    up = pd.Series(WIDE.working[WIDE.encode(speed)], speed.index)
    times = speed.index
    split = training_steps(speed)
    columns = [
        speed,
        *(speed.diff(n) for n in (1, 2, 3, 6, 12)),
        speed.diff().abs().rolling(12, 1).mean(),
    ]
    columns += [speed.rolling(n, 1).mean() for n in (6, 24, 96, 480)]
    known = np.column_stack([*columns, times.hour, times.day_of_year])
    whole = np.flatnonzero(steps_until(speed.isna().to_numpy()) > LEADS[-1])
    train, test, total = whole[whole < split - LEADS[-1]], whole[whole >= split], 0.0
    for event, lead in product(EVENTS, LEADS):
        x = np.column_stack([known, speed.shift(round(24 / step_hours(speed)) - lead)])
        y = (
            (up if event == "available" else up.rolling(lead + 1).std() < 1e-6)
            .shift(-lead, fill_value=False)
            .to_numpy()
        )
        trees = HistGradientBoostingClassifier(
            learning_rate=0.05, max_iter=300, max_depth=5, min_samples_leaf=100, random_state=0
        )
        total += (
            (trees.fit(x[train], y[train]).predict_proba(x[test])[:, 1] - y[test]) ** 2
        ).mean()
    return total


def short_piece_skills(speed: pd.Series, most: int = 12) -> list[float]:
    """The outlook, chosen and fitted on two months, scored on the 20 days after them."""
    size, skills = round(60 * 24 / step_hours(speed)), []
    for first in np.linspace(0, len(speed) - size * 4 // 3, most).astype(int):
        piece, whole = speed[first : first + size], speed[first : first + size * 4 // 3]
        with suppress(InputError):
            best, hedged = chosen(scored(piece, WIDE, [*MODELS, "speed"])["skill_pooled"])
            models = training_fits(whole, WIDE, [best] * (best != "speed"), Options())
            later = held_out(whole, WIDE, models, 0, SpeedModel.fit(piece))
            (own, noise), chain = later.forecasts[best], later.forecasts["markov"][0]
            kept = 1 - CHAIN_SHARE * hedged
            error = (kept * own + (1 - kept) * chain - later.happened) ** 2 - kept**2 * noise
            skills.append(1 - error.sum() / ((chain - later.happened) ** 2).sum())
    return skills


def long_run_errors(speed: pd.Series) -> tuple[float, float]:
    """Of the monthly chance of 24 hours below 10 m/s: the speed model's, and the seasonal's."""
    step_h = step_hours(speed)
    table, steps = window_table(speed, speed, [10], [24], 0), round(HOURS_PER_YEAR / step_h)
    model, recent = SpeedModel.fit(speed), speed.dropna().asfreq(speed.index.freq)
    paths = model.as_recorded(model.paths(recent, 128, steps + steps // 4, 0))
    month = month_of(calendar_from(speed.last_valid_index(), paths.shape[1], step_h))
    starts = np.array([waits(path < 10, np.isnan(path), steps_in(24, step_h)) for path in paths])
    made = monthly(starts[:, -steps:].ravel(), np.tile(month[-steps:], len(paths))).zero
    return (made - table.observed_probability).abs().mean(), (
        table.probability - table.observed_probability
    ).abs().mean()


def worst_tenth(calibration: pd.DataFrame) -> float:
    """The largest error of calibration, among each event's tenths with 500 cases or more."""
    tenths = calibration.query("n >= 500")
    return (tenths.forecast - tenths.observed).abs().max()


def correction_figures(name: str, speed: pd.Series) -> Iterator[Figure]:
    """What the correction changes, on the record and where its held-out part reads 15% low."""
    split = training_steps(speed)
    model = SpeedModel.fit(speed[:split])
    drifted = speed * np.where(np.arange(len(speed)) < split, 1, 0.85)
    for case, series in ((name, speed), (f"{name}, 15% low", drifted)):
        past = checked(model, series, WIDE, split)
        origins, plain, happened = (each[past.origins >= split] for each in past)
        mended = chances_from(model, series, WIDE, origins)
        before, after = (
            worst_tenth(calibration_table(each, happened, origins * 0)) for each in (plain, mended)
        )
        yield Figure(f"{case}: worst tenth, uncorrected", before)
        limit = 0.04 if series is speed else None
        yield Figure(f"{case}: worst tenth", after, at_most=limit)
        yield Figure(
            f"{case}: Brier score over uncorrected",
            ((mended - happened) ** 2).sum() / ((plain - happened) ** 2).sum(),
        )


def one_year_errors(speed: pd.Series, most: int = 8) -> Iterator[float]:
    """The worst tenth of the last quarter of one-year pieces."""
    size = round(HOURS_PER_YEAR / step_hours(speed))
    for first in np.unique(np.linspace(0, max(len(speed) - size, 0), most).astype(int)):
        with suppress(InputError):
            tenths = scored(speed[first : first + size], WIDE, ["speed"])["calibration"]
            yield worst_tenth(tenths.query("model == 'speed'"))


def measure() -> Iterator[Figure]:
    with collected_warnings():
        for name, speed in records().items():
            tables = scored(speed, WIDE, ["speed"])
            target = next((v for key, v in TARGETS.items() if key in name), None)
            yield Figure(f"{name}: pooled skill of speed", tables["skill_pooled"].skill[1], target)
            yield Figure(
                f"{name}: pooled skill of boosted trees",
                1 - tree_brier(speed) / tables["skill"].query("model == 'markov'").brier.sum(),
            )
            yield from correction_figures(name, speed)
            years = np.median(list(one_year_errors(speed)))
            yield Figure(f"{name}: median worst tenth of one-year pieces", years, at_most=0.11)
            scores = tables["speed_skill"]
            yield Figure(f"{name}: share in the 80% band", scores.in_band.mean(), 0.77, 0.83)
            coarse = scored(speed.round(), WIDE, ["speed"])["speed_skill"].in_band.mean()
            yield Figure(f"{name}: the same in whole m/s", coarse, 0.77, 0.83)
            for plain in ("persistence", "climatology"):
                yield Figure(
                    f"{name}: CRPS over that of {plain}",
                    scores.crps.sum() / scores[f"{plain}_crps"].sum(),
                    at_most=1,
                )
            short = short_piece_skills(speed)
            yield Figure(f"{name}: worst skill after two months", min(short), -0.05)
            yield Figure(f"{name}: mean skill after two months", float(np.mean(short)))
            for model, error in zip(("speed", "seasonal"), long_run_errors(speed), strict=True):
                yield Figure(f"{name}: error of 24 h windows from {model}", error)
