"""The SNR for an error rate lies in its interval, however coarse the points are."""

from itertools import product

import numpy as np
import pytest
from scipy import optimize, special

from latcode.simulation.crossing import crossing
from latcode.simulation.curves import Rate

CURVES = {
    "no fading": lambda snr_db: special.erfc(10 ** (snr_db / 20) / 4) / 2,
    "diversity 2": lambda snr_db: (1 + 10 ** (snr_db / 10) / 8) ** -2,
    "diversity 16": lambda snr_db: (1 + 10 ** (snr_db / 10) / 60) ** -16,
}


@pytest.mark.parametrize("is_smooth", [False, True])
@pytest.mark.parametrize("name", CURVES)
def test_the_interval_allows_for_the_bend(name, is_smooth):
    curve = CURVES[name]
    exact = optimize.brentq(lambda snr_db: curve(snr_db) - 1e-3, 0, 30)
    for step, share, before, after in product((1, 3, 6), (0.2, 0.5, 0.9), (0, 1), (0, 1)):
        snrs = exact + step * (np.arange(-before, 2 + after) - share)
        points = [
            (s, Rate(value=v, low=v * 0.998, high=v * 1.002)) for s in snrs if (v := curve(s))
        ]
        found, reach = crossing(points, 1e-3, is_smooth)
        assert abs(found - exact) <= reach
        assert reach < 0.08 or step > 1
