import tracemalloc

import numpy as np
import pandas as pd
import pytest
import yaml

from support import plain
from support.data import NARROW, ROOT, WIDE, fitted, in_states, record, unit_space, wind
from support.running import analysed
from windrel import SemiMarkovModel
from windrel.core.autocorrelation import Autocorrelation
from windrel.core.chain import Chain
from windrel.core.names import MODELS
from windrel.models.semi_markov_model import process_of
from windrel.models.validation.comparison import Validation, compare
from windrel.models.validation.scoring import Scorer


@pytest.mark.parametrize(("horizon", "memory"), [(1, 0), (5, 2), (13, 1), (14, 7), (40, 3)])
def test_the_compiled_scorer_equals_the_plain_one(horizon, memory):
    rng = np.random.default_rng(horizon)
    states = np.repeat(rng.integers(4, size=1_500), rng.geometric(0.4, 1_500)).astype(np.int8)
    states[rng.integers(len(states), size=25)] = -1
    working = np.array([False, True, True, False])
    scorer = Scorer(states, working, horizon, memory)
    score = scorer(states[states >= 0])
    origins, curves = scorer.curves(score, np.arange(len(scorer.conditions)))
    expected = plain.score(states.tolist(), working, horizon, memory)
    assert np.count_nonzero(origins) == len(expected)
    for row, keys in enumerate(scorer.conditions.itertuples(index=False)):
        if origins[row]:
            flags = expected[tuple(None if pd.isna(key) else key for key in keys)]
            assert origins[row] == len(flags)
            np.testing.assert_allclose(curves[row], plain.curves(flags, horizon), atol=1e-12)
    assert score.occupancy.tolist() == np.bincount(states[states >= 0]).tolist()


def test_the_autocorrelation_skips_pairs_with_a_gap():
    values = wind(900).to_numpy(copy=True)
    values[[5, 6, 80]] = values[300:500] = np.nan
    centred = values - np.nanmean(values)
    expected = np.array([np.nanmean(centred[: 900 - lag] * centred[lag:]) for lag in range(101)])
    valid = ~np.isnan(values)
    np.testing.assert_allclose(
        Autocorrelation(valid)(values[valid]), expected / expected[0], atol=1e-12
    )


def test_simulated_and_rmse_by_their_definitions():
    speed = wind(1_200)
    model = SemiMarkovModel.fit(speed, WIDE)
    table = Validation(Chain.of(speed, WIDE), 4, 1).tables(process_of(model), 6, seed=9)[
        "validation"
    ]
    rows = table.query("conditioning == 'entry' and state == 2 and indicator == 'availability'")

    def curve(states):
        origins = plain.score(states.tolist(), WIDE.working, 4, 1)
        return plain.curves(origins["entry", 2, None, None, None, None], 4)[0]

    observed = curve(WIDE.encode(speed))
    simulated = np.array([curve(path) for path in model.simulate(1_200, 6, seed=9)])
    np.testing.assert_allclose(rows.observed, observed)
    np.testing.assert_allclose(rows.simulated, simulated.mean(axis=0))
    np.testing.assert_allclose(rows.rmse, np.sqrt(((simulated - observed) ** 2).mean(axis=0)))


def test_the_comparison_weights_by_origins_and_skips_rare_conditions_and_lead_zero():
    columns = {
        "lead": [0, 1, 1, 1],
        "n_observed": [100, 100, 300, 99],
        "rmse": [9, 0.1, 0.3, 9],
        "observed": [1, 0.2, 0.6, 1],
    }
    row = compare(pd.DataFrame(columns).assign(conditioning="entry", indicator="reliability")).iloc[
        0
    ]
    assert (row.rmse, row.rmse_percent) == pytest.approx((0.07**0.5, 100 * 0.07**0.5 / 0.5))


# Reliability rmse under the indexed and second-order conditionings, from an independent trial.
TRIAL = {
    "mast": (NARROW, 10, 7, [(0.035, 0.038), (0.035, 0.038), (0.024, 0.018), (0.019, 0.022)]),
    "merra2-ne": (WIDE, 24, 1, [(0.062, 0.089), (0.062, 0.089), (0.031, 0.039), (0.022, 0.050)]),
}


@pytest.mark.parametrize("site", TRIAL)
@pytest.mark.parametrize("number", range(4))
def test_results_are_near_the_trial_and_meet_the_exact_curves(site, number):
    space, horizon, memory, figures = TRIAL[site]
    name = MODELS[number]
    tables = Validation(Chain.of(record(site), space), horizon, memory).tables(
        process_of(fitted(site, name, memory, space)), 100, 0
    )
    errors = (
        tables["model_comparison"]
        .query("indicator == 'reliability'")
        .set_index("conditioning")
        .rmse
    )
    assert (errors["indexed"], errors["second_order"]) == pytest.approx(figures[number], rel=0.17)
    if site == "mast":
        lags = tables["autocorrelation"]
        error = np.sqrt(((lags.observed - lags.simulated) ** 2).mean())
        assert error == pytest.approx([0.31, 0.22, 0.14, 0.03][number], abs=0.015)

    table = tables["validation"]
    solved = table.dropna(subset="exact")
    assert set(solved.conditioning) == ({name} if number > 1 else set(table.conditioning))
    assert solved.lead.max() == (1 if name == "indexed" else horizon)
    frequent = solved[solved.n_observed >= 300]
    error = np.sqrt((frequent.exact * (1 - frequent.exact) + 0.002) / (100 * frequent.n_observed))
    # A simpler model meets some conditions less often than the record does, hence the slack.
    assert ((frequent.simulated - frequent.exact).abs() / error).quantile(0.99) < 5


def test_memory_does_not_grow_with_the_trajectories():
    speed = wind(30_000)
    validation, model, peaks = (
        Validation(Chain.of(speed, WIDE), 5, 1),
        SemiMarkovModel.fit(speed, WIDE),
        [],
    )
    validation.tables(process_of(model), 1, 0)
    for trajectories in (70, 400):
        tracemalloc.start()
        validation.tables(process_of(model), trajectories, 0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_gaps_that_follow_calms_do_not_blame_a_sound_model():
    rng = np.random.default_rng(0)
    lengths = rng.geometric(0.2, 60_000)
    states = np.repeat(np.resize([0, 1], len(lengths)), lengths)
    after_a_calm = np.append(False, states[:-1] == 0)
    states[after_a_calm & (rng.random(len(states)) < 0.3)] = -1
    validation = Validation(Chain.of(in_states(states), unit_space(2)), 10, 0)
    reliability = validation.observed[list(validation.rows).index(1), 1]
    # Work ends with a chance of 0.2 in each step. The standard error is at most 0.005.
    np.testing.assert_allclose(reliability, 0.8 ** np.arange(11), atol=0.015)


def test_the_papers_measure_is_over_its_twelve_curves_and_only_in_its_states(tmp_path):
    paper = yaml.safe_load((ROOT / "config/studies/paper-indexed.yaml").read_text())
    results = analysed(
        tmp_path,
        record("mast-ranked")[:40_000],
        states=paper["states"],
        turbine={"cut_in": 2, "cut_out": None},
        analyses=["validation"],
        semi_markov={"models": ["indexed"], "memory": 2, "trajectories": 4, "horizon": 10},
    )
    found = results["model_comparison"].dropna(subset="paper_rmse_percent").set_index("indicator")
    assert found.conditioning.tolist() == ["indexed"] * 3
    for plot in paper["plots"][1:]:
        curves = results["validation"].merge(pd.DataFrame(plot["conditions"]))
        curves = curves[(curves.indicator == plot["indicators"]) & (curves.lead > 0)]
        expected = 100 * (curves.rmse**2).mean() ** 0.5 / curves.observed.mean()
        assert found.paper_rmse_percent[plot["indicators"]] == pytest.approx(expected)
