import numpy as np
import pytest

from support.data import WIDE, fitted, in_states, record, wind
from support.running import analysed
from windrel.analyses.diagnostics.compute import breakdown, markov_check
from windrel.analyses.markov.compute import time_grid
from windrel.core.chain import Chain
from windrel.core.errors import WindrelWarning
from windrel.models.markov.model import MarkovModel


def test_a_markov_chain_passes_and_real_wind_does_not():
    chain = Chain.of(in_states(fitted("merra2-ne", "markov").simulate(40_000)[0]) * 2, WIDE)
    tables = markov_check(chain, 0)
    assert tables["markov_check"].holds[0]
    lengths = tables["sojourn_lengths"].query("at_risk > 500")
    np.testing.assert_allclose(lengths.observed, lengths.geometric, atol=0.05)
    real = markov_check(Chain.of(record("merra2-ne")[:40_000], WIDE), 0)["markov_check"].iloc[0]
    assert "does not hold" in real.verdict and real.step_distance > real.step_noise
    assert "too short" in markov_check(Chain.of(wind(150), WIDE), 0)["markov_check"].verdict[0]


def test_the_breakdown_equals_a_plain_groupby():
    speed = wind(20_000)
    up, state = speed.between(4, 18, inclusive="left"), (speed // 2).clip(upper=10)
    fails, moves = (up & ~up.shift(-1, fill_value=True))[:-1], (state != state.shift(-1))[:-1]
    table = breakdown(Chain.of(speed, WIDE))
    for by in ("month", "hour", "year"):
        for name, flags in (("availability", up), ("rocof", fails), ("tmr", moves)):
            np.testing.assert_allclose(
                table[table.by == by][name], flags.groupby(getattr(flags.index, by)).mean()
            )


def test_a_complex_logarithm_is_reported_and_the_mle_stands_in(tmp_path):
    speed = in_states(([0] * 9 + [2] * 9 + [3] + [2] * 9) * 9) * 2
    settings = {"turbine": {"cut_in": 4, "cut_out": 18}, "markov": {"generator": "log"}}
    tables = analysed(tmp_path, speed, analyses=["markov"], **settings)
    assert tables["notes"].message.str.match("`mle` was used in place of `log`.*complex").any()
    assert tables["generators"].used.tolist() == [True, False, False, False]
    assert np.isnan(tables["generators"].log_likelihood[1])
    assert tables["states"].query("rare").state.tolist() == [0, 2, 3]
    with pytest.warns(WindrelWarning, match="`mle` was used in place of `log`"):
        library = MarkovModel.fit(speed, WIDE, "log")
    np.testing.assert_array_equal(library.generator.ravel(), tables["matrices"].generator)


def test_the_time_grid_ends_at_the_horizon():
    assert time_grid(72, 0.1)[[3, 240, -1]].tolist() == [0.3, 24, 72]
    assert time_grid(1, 0.4).tolist() == [0, 0.4, 0.8, 1]
