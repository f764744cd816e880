import numpy as np
import pytest

from benchmarks.measuring import scored
from support.data import WIDE, hourly, record, wind
from windrel import InputError, SemiMarkovModel
from windrel.analyses.skill.compute import calibration_table, skill_tables
from windrel.core.errors import NoModelError
from windrel.core.names import MODELS
from windrel.core.sojourns import Sojourns
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.origins import origins_in
from windrel.stats.held_out import training_fits


@pytest.mark.parametrize(
    ("site", "floor"), [("merra2-ne", 0.033), ("mast", 0.155), ("sistan", 0.17), ("colorado", 0.12)]
)
def test_the_seasonal_models_skill_stays_above_a_floor(site, floor):
    tables = scored(record(site), WIDE, ["seasonal"])
    markov, seasonal = tables["skill_pooled"].itertuples()
    assert seasonal.skill >= floor
    assert 0 < seasonal.lower < seasonal.skill < seasonal.upper
    assert seasonal.best and markov.beaten
    totals = tables["skill"].groupby("model").brier.sum()
    assert seasonal.skill == pytest.approx(1 - totals["seasonal"] / totals["markov"])
    bins = tables["calibration"].query("model == 'seasonal'")
    assert np.average((bins.forecast - bins.observed).abs(), weights=bins.n) < 0.03


def test_the_held_out_part_never_reaches_a_model(tmp_path):
    def saved(speed):
        for name, model in training_fits(speed, WIDE, MODELS, Options()).items():
            model.save(tmp_path / name)
        return [(tmp_path / name).read_bytes() for name in MODELS]

    speed = wind(4_000)
    altered, earlier = speed.copy(), speed.copy()
    altered[3_000:] = wind(1_000, seed=7, scale=2).to_numpy()
    earlier[2_900:3_000] = 9.0
    assert saved(altered) == saved(speed)
    assert all(one != two for one, two in zip(saved(earlier), saved(speed), strict=True))


def test_an_origin_knows_nothing_of_its_future():
    states = WIDE.encode(wind(500))
    for step in (40, 250, 499):
        whole, past = (
            origins_in(Sojourns.of(s), np.array([step]), 8) for s in (states, states[: step + 1])
        )
        for one, two in zip(whole, past, strict=True):
            np.testing.assert_array_equal(one, two)


def test_the_markov_scores_by_hand():
    speed = wind(6_000, scale=0.7)
    speed.iloc[5_000] = np.nan
    space = type(WIDE)(4, 3, cut_in=4, cut_out=None)
    states, up = space.encode(speed), space.working
    step = np.zeros((3, 3))
    np.add.at(step, (states[:4_499], states[1:4_500]), 1)
    step /= step.sum(axis=1, keepdims=True)
    origins = np.array([t for t in range(4_500, 6_000 - 24) if states[t : t + 25].min() >= 0])
    available = (np.linalg.matrix_power(step, 6) @ up)[states[origins]]
    unchanged = np.linalg.matrix_power(step * (up[:, None] == up), 6).sum(axis=1)[states[origins]]
    stayed = [len(set(up[states[t : t + 7]])) == 1 for t in origins]
    rows = scored(speed, space, [])["skill"].query("lead == 6")
    assert rows.n.tolist() == [len(origins)] * 2
    expected = [
        ((available - up[states[origins + 6]]) ** 2).mean(),
        ((unchanged - stayed) ** 2).mean(),
    ]
    np.testing.assert_allclose(rows.brier, expected)


def test_the_noise_of_simulated_forecasts_is_removed():
    """With no context of its own, `indexed` is the Markov chain, but is forecast by simulation."""
    speed = wind(40_000)
    fits = {
        name: SemiMarkovModel.fit(speed, WIDE, name, 0, min_count=10**6)
        for name in ("markov", "indexed")
    }
    pooled = skill_tables(speed, WIDE, fits, 0)["skill_pooled"]
    assert abs(pooled.skill[1]) < 0.004  # uncorrected, it would be -1 / 64


def test_a_short_record_is_declined():
    with pytest.raises(InputError, match="longer record"):
        scored(wind(300), WIDE, ["first_order"])


def test_a_record_too_short_to_split_is_declined_and_is_no_bad_data():
    with pytest.raises(NoModelError, match="first 75%"):
        scored(hourly([1, 5]), WIDE, ["markov"])


def test_the_standard_error_of_calibration_is_that_of_independent_blocks():
    """Ten blocks of like size, each with its own share of events: the error of their mean."""
    shares, block = np.arange(10) / 20, np.repeat(np.arange(10), 20)
    came = np.tile(np.arange(20) / 20, 10) < shares[block]
    happened = np.broadcast_to(came[:, None, None], (200, 2, 5))
    table = calibration_table(np.full(happened.shape, 0.25), happened, block)
    np.testing.assert_allclose(table.observed, shares.mean())
    np.testing.assert_allclose(table.standard_error, shares.std(ddof=1) / np.sqrt(10))
