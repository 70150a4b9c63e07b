"""Names for the types of numpy array that the engine passes around, and their rounding."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Stamps = NDArray[np.datetime64]


def without_dust(power_kw: Floats) -> Floats:
    """The power with 0 in place of every value below 1e-9 kW in size.

    A battery that meets the whole load leaves a rounding error, which must not count as export.
    """
    return np.where(np.abs(power_kw) < 1e-9, 0.0, power_kw)
