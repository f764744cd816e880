"""The autocorrelation of a series with gaps."""

import numpy as np
from scipy import fft

from windrel.core.arrays import Array, ratio

LAGS = 100


class Autocorrelation:
    """r(k) = mean of (x_t - m)(x_t+k - m) over pairs of valid steps, over the same at lag 0.

    Made for one pattern of valid steps, and called with the values at those steps.
    """

    def __init__(self, valid: Array, lags: int = LAGS) -> None:
        # Gaps longer than the lags are shortened, which changes no pair.
        self.position = np.cumsum(np.minimum(np.diff(np.flatnonzero(valid), prepend=-1), lags + 1))
        self.lags, self.length = lags, fft.next_fast_len(int(self.position[-1]) + lags + 1, True)
        self.pairs = np.rint(self._products(np.ones(len(self.position))))

    def __call__(self, values: Array) -> Array:
        covariance = ratio(self._products(values - values.mean()), self.pairs)
        return ratio(covariance, covariance[0])

    def _products(self, values: Array) -> Array:
        padded = np.zeros(self.length)
        padded[self.position] = values
        spectrum = fft.rfft(padded)
        power = spectrum.real**2 + spectrum.imag**2
        return np.asarray(fft.irfft(power, self.length)[: self.lags + 1])
