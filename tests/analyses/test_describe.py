import numpy as np
import pytest
from scipy import stats

from support.data import hourly, record
from windrel import WindrelWarning
from windrel.stats.describe import histogram, statistics, weibull


def test_the_north_east_node():
    speed = record("merra2-ne")
    found = statistics(speed)
    assert speed.count() == 153_384
    assert found["mean"] == pytest.approx(7.7061, abs=5e-5)
    assert found["weibull_shape"] == pytest.approx(2.2225, abs=5e-5)
    assert found["weibull_scale"] == pytest.approx(8.699, abs=5e-4)
    assert found["std"] == pytest.approx(speed.std(ddof=1))
    assert found["skewness"] == pytest.approx(stats.skew(speed))
    assert found["kurtosis"] == pytest.approx(stats.kurtosis(speed, fisher=False))


def test_zeros_are_reported_and_left_out_of_the_weibull_fit():
    with pytest.warns(WindrelWarning, match="1 speeds .* exactly 0"):
        found = statistics(hourly([0, 2.1, 3.4, 4.8, 5.5, 6.9, 8.2]))
    assert (found["weibull_shape"], found["weibull_scale"]) == pytest.approx(
        (2.809, 5.801), abs=5e-4
    )
    assert found["zero_share"] == 1 / 7


@pytest.mark.parametrize("shape", [0.6, 2, 40])
def test_the_location_stays_at_zero(shape):
    speeds = 0.5 + 8 * np.random.default_rng(0).weibull(shape, 2_000)
    expected_shape, _, expected_scale = stats.weibull_min.fit(speeds, floc=0)
    assert weibull(speeds) == pytest.approx((expected_scale, expected_shape), rel=1e-4)


def test_a_constant_record_has_no_shape():
    found = statistics(hourly([0.139] * 50))
    assert found["std"] == 0
    assert np.isnan([found[name] for name in ("skewness", "kurtosis", "weibull_shape")]).all()


def test_the_histogram_is_a_density():
    bins = histogram(hourly([0.2, 0.4, 1.1, np.nan]))
    assert bins["count"].tolist() == [2, 0, 1]
    assert bins["density"] @ (bins["upper"] - bins["lower"]) == pytest.approx(1)
