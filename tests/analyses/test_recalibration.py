import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

from support.data import WIDE, hourly, record, wind
from windrel.analyses.planning.outlook import Forecasters, outlook_table
from windrel.core.errors import WindrelWarning
from windrel.models.speed.events import LEADS, event_chances
from windrel.models.speed.model import SpeedModel
from windrel.models.speed.recalibration import (
    MEMORY,
    Checked,
    chances_from,
    checked,
    coefficients,
    corrected,
)

SPLIT = 20_000


@pytest.fixture(scope="module")
def drifted():
    """A model, and its record continued by an instrument that is noisier and reads lower."""
    speed = record("merra2-ne")[:30_000].copy()
    noise = np.random.default_rng(0).lognormal(0, 0.1, len(speed) - SPLIT)
    speed.iloc[SPLIT:] *= 0.85 * noise
    return SpeedModel.fit(speed[:SPLIT]), speed


def outlook(model, recent, speed):
    return outlook_table(recent, speed, Forecasters(WIDE, None, None, model), 24, (10, 1), 0)


def biased(origins, shift):
    rng = np.random.default_rng(0)
    chances = rng.random((len(origins), 2, len(LEADS)))
    return Checked(origins, chances, rng.random(chances.shape) < expit(logit(chances) + shift))


@pytest.mark.parametrize(("shift", "made"), [(0, 0), (0.3, 0.3), (-0.3, -0.3), (4, 1)])
def test_a_known_shift_of_the_log_odds_is_found_up_to_its_limit(shift, made):
    terms = coefficients(biased(np.arange(12_000), shift), np.array([12_000]))
    given = np.array([[[0, 0.2, 0.5, 0.8, 1]] * 2])
    found = corrected(given, terms, np.array([True]), LEADS)[0, 0]
    np.testing.assert_allclose(found, expit(logit(given[0, 0]) + made), atol=0.015)


def test_a_certainty_stays_exactly_certain():
    terms, given = np.random.default_rng(0).normal(size=(99, 2, 3)), np.ones((99, 2, 5))
    given[::2, 0] = 0
    np.testing.assert_array_equal(corrected(given, terms, given[:, 0, 0] == 1, LEADS), given)


def test_the_coefficients_by_brute_force_from_known_outcomes_only():
    past, moments = biased(np.arange(0, 900, 3), 0.5), np.array([10, 24, 500, 2_000])
    for moment, found in zip(moments, coefficients(past, moments), strict=True):
        matrix, excess, weights = 20 * np.eye(3), np.zeros(3), 0
        for origin, chances, happened in zip(*past, strict=True):
            if (age := moment - origin - 24) >= 0:
                weights += (weight := (1 - 1 / MEMORY) ** age)
                for p, y in zip(chances[1], happened[1], strict=True):
                    basis = (2 * p - 1) ** np.arange(3)
                    matrix += weight * p * (1 - p) * np.outer(basis, basis)
                    excess += weight * (y - p) * basis
        np.testing.assert_allclose(found[1], weights / MEMORY * np.linalg.solve(matrix, excess))


def test_no_chance_depends_on_what_came_later(drifted):
    model, speed = drifted
    origins, other = np.arange(24_000, 25_000), speed.copy()
    other.iloc[24_501:] = speed.iloc[24_501:].to_numpy()[::-1]
    own, changed = (chances_from(model, each, WIDE, origins) for each in (speed, other))
    np.testing.assert_array_equal(own[:501], changed[:501])
    assert (own[501:] != changed[501:]).any()


def test_it_improves_the_chances_after_a_change_of_instrument(drifted):
    model, speed = drifted
    origins, plain, happened = (each[-7_000:] for each in checked(model, speed, WIDE, SPLIT))
    mended = chances_from(model, speed, WIDE, origins)
    assert ((mended - happened) ** 2).mean() < 0.97 * ((plain - happened) ** 2).mean()


def test_it_warns_of_a_change_that_it_cannot_mend_in_full(drifted):
    model, speed = drifted
    with warnings.catch_warnings(action="error"):
        outlook(model, record("merra2-ne")[SPLIT : len(speed)], speed[:SPLIT])
    with pytest.warns(WindrelWarning, match="too far off"):
        outlook(model, speed[SPLIT:], speed[:SPLIT])


def test_the_outlook_gives_the_chances_that_were_scored_and_they_fit_together(drifted):
    model, speed = drifted
    origins = np.flatnonzero(speed.between(3, 5.5))
    origins = origins[origins > 27_000][:400:40]
    scored = chances_from(model, speed, WIDE, origins)
    assert abs(scored - event_chances(model, speed, WIDE, origins)).max() > 0.1
    assert set(speed.iloc[origins] >= 4) == {True, False}
    for origin, chances in zip(origins, scored, strict=True):
        table = outlook(model, speed[SPLIT : origin + 1], speed[:SPLIT])
        unchanged = table.no_stop if speed.iloc[origin] >= 4 else 1 - table.restart
        np.testing.assert_allclose(
            np.array([table.producing, unchanged])[:, LEADS - 1], chances, atol=0.03
        )
        assert table.no_stop.is_monotonic_decreasing and table.restart.is_monotonic_increasing
        assert (table.no_stop <= table.producing).all()
        assert table.restart.between(
            table.producing - table.no_stop - 1e-12, 1 - table.no_stop + 1e-12
        ).all()
        assert table.producing[0] == pytest.approx(table.no_stop[0] + table.restart[0])


@pytest.mark.parametrize(
    ("hours_in", "length", "expected"),
    [
        (3_000, 100, 3_100 - 24),  # straight after the record
        (3_000.4, 100, 3_100 - 24),  # stamped at other minutes
        (3_500, 100, 3_000 - 24 + 100 - 24),  # after a gap
        (1_000, 100, 1_100 - 24),  # within the record, whose later part is then the future
        (-5_000, 100, 100 - 24),
        (500_000, 100, 100 - 24),
        (500_000, 1, 0),
        (0, 20_000, 12_000 - 23),
    ],
)
@pytest.mark.parametrize("zone", [None, "UTC"])
def test_it_rests_on_the_observations_and_the_record_before_them(hours_in, length, expected, zone):
    speed = wind(3_000)
    recent = hourly(wind(length + 9)[9:], speed.index[0] + pd.Timedelta(hours=hours_in))
    table = outlook(SpeedModel.fit(speed), recent.tz_localize(zone), speed)
    assert set(table.n_checked) == {expected} and table.producing.between(0, 1).all()
