"""The autocorrelation of a series with gaps."""

import numpy as np

from windrel.core.arrays import Array, ratio
from windrel.core.threads import one_thread

LAGS = 100


class Autocorrelation:
    """r(k) = mean of (x_t - m)(x_t+k - m) over pairs of valid steps, over the same at lag 0.

    Made for one pattern of valid steps, and called with the values at those steps.
    """

    def __init__(self, valid: Array, lags: int = LAGS) -> None:
        # Gaps longer than the lags are shortened, which changes no pair.
        self.position = np.cumsum(np.minimum(np.diff(np.flatnonzero(valid), prepend=-1), lags + 1))
        self.lags = lags
        self.pairs = np.rint(self._products(np.ones(len(self.position))))

    def __call__(self, values: Array) -> Array:
        covariance = ratio(self._products(values - values.mean()), self.pairs)
        return ratio(covariance, covariance[0])

    @one_thread()
    def _products(self, values: Array) -> Array:
        """The sums of x_t x_t+k, as the diagonals of a product of the series cut into rows.

        For so few lags this is four times as fast as a Fourier transform.
        """
        width = self.lags + 1
        rows = np.zeros((self.position[-1] // width + 2, width))
        rows.ravel()[self.position] = values
        pairs = np.hstack([rows.T @ rows, rows[:-1].T @ rows[1:]])
        return np.array([pairs.trace(lag) for lag in range(width)])
