"""In a notebook the linear algebra has every core, and still gives the workflow's last digit."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from support.data import WIDE, record
from windrel import MarkovModel, StateSpace
from windrel.core.autocorrelation import Autocorrelation


def fitted_rates(speed):
    return MarkovModel.fit(speed[:"2003"], WIDE).generator


def curves(speed):
    space = StateSpace(width=0.4, count=50, cut_in=4, cut_out=18)
    model = MarkovModel.fit(speed, space, generator="holding")
    return model.indicators(np.linspace(0, 50, 501)).to_array().to_numpy()


def autocorrelation(speed):
    return Autocorrelation(np.ones(len(speed), bool))(speed.to_numpy())


@pytest.mark.parametrize("compute", [fitted_rates, curves, autocorrelation])
def test_two_threads_give_what_one_gives(compute):
    speed = record("merra2-ne")
    with threadpool_limits(1):
        alone = compute(speed)
    with threadpool_limits(2):
        np.testing.assert_array_equal(compute(speed), alone)
