"""Held-out skill: fit on the first 75% of a record and forecast the rest."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.skill.speed_scores import speed_scores
from windrel.core.arrays import Array, ratio, tally
from windrel.core.errors import NoModelError
from windrel.core.names import ModelName
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.storage import seed_for
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.models.speed.events import EVENTS, LEADS
from windrel.models.speed.model import SpeedModel
from windrel.site.concepts import Site
from windrel.stats.held_out import held_out, training_fits, training_steps
from windrel.stats.resampling import times_drawn

_BLOCK_HOURS = 14 * 24  # errors a fortnight apart are as good as independent
_FEWEST_BLOCKS = 8  # for an interval
_REPLICATES = 1_000
_BINS = 10  # of forecast chance, in the calibration table


def score_skill(
    name: str, site: Site, space: StateSpace, fitted: list[ModelName], options: Options, seed: int
) -> Outputs:
    speed = site.wind
    if speed is None:
        return {}
    models = training_fits(speed, space, fitted, options)
    if "indexed" in models and options.forgetting != 1:  # to show whether the fading helps
        plain = training_fits(speed, space, ["indexed"], options._replace(forgetting=1))
        models["unweighted"] = plain["indexed"]
    of_speed = None
    with suppress(NoModelError):
        of_speed = SpeedModel.fit(speed.iloc[: training_steps(speed)])
    return skill_tables(speed, space, models, seed_for(seed, name, "skill"), of_speed)


def skill_tables(
    speed: pd.Series,
    space: StateSpace,
    models: Mapping[str, SemiMarkovModel],
    seed: int,
    of_speed: SpeedModel | None = None,
) -> dict[str, pd.DataFrame]:
    """The tables `skill`, `skill_pooled` and `calibration`. skill = 1 - brier / Markov's brier."""
    steps, happened, forecasts, rng = held_out(speed, space, models, seed, of_speed)
    block_steps = _BLOCK_HOURS / step_hours(speed)
    block_steps = max(min(block_steps, np.ptp(steps) / _FEWEST_BLOCKS), 4 * LEADS[-1])
    block = np.unique((steps - steps[0]) // block_steps, return_inverse=True)[1]
    block_starts = np.flatnonzero(np.diff(block, prepend=-1))
    scores = {}
    calibration = []
    for name, (forecast, noise) in forecasts.items():
        error = (forecast - happened) ** 2 - noise
        scores[name] = np.add.reduceat(error, block_starts)
        calibration.append(calibration_table(forecast, happened, block).assign(model=name))
    tables = _score_tables(scores, len(steps), rng) | {"calibration": pd.concat(calibration)}
    if of_speed:
        tables["speed_skill"] = speed_scores(of_speed, speed, steps, LEADS)
    return tables


def calibration_table(forecast: Array, happened: Array, block: Array) -> pd.DataFrame:
    """The standard error is that of a ratio of sums over independent blocks."""
    tenth = np.clip(forecast * _BINS, 0, _BINS - 1).astype(int)
    event = np.arange(len(EVENTS))[:, None]
    rows = np.broadcast_to(block[:, None, None], tenth.shape).ravel()
    columns = (event * _BINS + tenth).ravel()
    shape = (block[-1] + 1, len(EVENTS) * _BINS)
    # Each of these is over (block, event and bin).
    count = tally(shape, rows, columns)
    expected = tally(shape, rows, columns, weights=forecast.ravel())
    occurred = tally(shape, rows, columns, weights=happened.ravel())
    n = count.sum(axis=0)
    used = (count > 0).sum(axis=0)
    bias = ratio((occurred - expected).sum(axis=0), n)
    residual = occurred - expected - count * bias
    error = ratio(np.sqrt((residual**2).sum(axis=0) * ratio(used, used - 1)), n)
    table = pd.DataFrame(
        {
            "event": np.repeat(EVENTS, _BINS),
            "bin": np.tile(np.arange(_BINS), len(EVENTS)),
            "n": n,
            "forecast": ratio(expected.sum(axis=0), n),
            "observed": ratio(occurred.sum(axis=0), n),
            "standard_error": np.where(used >= _FEWEST_BLOCKS, error, np.nan),
        }
    )
    return table[table.n > 0]


def _score_tables(
    scores: dict[str, Array], origins: int, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """`scores` are sums over (block, event, lead). All models share each resample of blocks."""
    blocks = len(scores["markov"])
    weights = times_drawn(blocks, blocks, _REPLICATES, rng)
    weights = np.vstack([np.ones(blocks), weights])  # row 0 is the record itself
    sums = {name: np.einsum("rb,bel->rel", weights, score) for name, score in scores.items()}
    totals = {name: values.sum(axis=(1, 2)) for name, values in sums.items()}
    pooled = {name: 1 - ratio(total, totals["markov"]) for name, total in totals.items()}
    best = min((name for name in totals if name != "unweighted"), key=lambda name: totals[name][0])

    def interval(values: Array) -> Array:
        bounds: Array = np.quantile(values[1:], [0.025, 0.975], axis=0)
        return bounds if blocks >= _FEWEST_BLOCKS else bounds * np.nan

    detail = []
    summary = []
    for name, values in sums.items():
        skill = 1 - ratio(values, sums["markov"])
        lower, upper = interval(skill).reshape(2, -1)
        columns = {
            "event": np.repeat(EVENTS, len(LEADS)),
            "lead": np.tile(LEADS, len(EVENTS)),
            "brier": values[0].ravel() / origins,
            "skill": skill[0].ravel(),
            "lower": lower,
            "upper": upper,
        }
        detail.append(pd.DataFrame({"model": name, "n": origins} | columns))
        lower, upper = interval(pooled[name])
        least_lead_of_best, _ = interval(pooled[best] - pooled[name])
        summary.append(
            {
                "model": name,
                "n": origins,
                "skill": pooled[name][0],
                "lower": lower,
                "upper": upper,
                "best": name == best,
                "beaten": bool(least_lead_of_best > 0),
            }
        )
    return {"skill": pd.concat(detail), "skill_pooled": pd.DataFrame(summary)}
