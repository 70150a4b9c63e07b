"""Converter losses that depend on load and input voltage (Eq. 19), fitted to efficiency curves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats
from peakbook.hybrid.modules import ConverterPoint
from peakbook.runtime.compiled import compiled

Triple = tuple[float, float, float]


class Losses(NamedTuple):
    """Eq. 19 for one converter: `idle + linear * |kW| + square * kW ** 2`, in kW.

    Each of the three is `a + b * (v - 1) + c * (1 / v - 1)` at the input voltage v, as a share of
    nominal. Beyond the voltages that were measured, the nearest of them holds.
    """

    idle: Triple = (0.0, 0.0, 0.0)
    linear: Triple = (0.0, 0.0, 0.0)
    square: Triple = (0.0, 0.0, 0.0)
    lowest_voltage: float = 1.0
    highest_voltage: float = 1.0


@compiled
def loss_kw(losses: Losses, kw: float, voltage_share: float) -> float:
    idle, linear, square = losses.idle[0], losses.linear[0], losses.square[0]
    if losses.lowest_voltage < losses.highest_voltage:
        voltage = min(max(voltage_share, losses.lowest_voltage), losses.highest_voltage)
        over, under = voltage - 1, 1 / voltage - 1
        idle += losses.idle[1] * over + losses.idle[2] * under
        linear += losses.linear[1] * over + losses.linear[2] * under
        square += losses.square[1] * over + losses.square[2] * under
    return max(idle + linear * abs(kw) + square * kw * kw, 0.0)


class Converters:
    """The efficiency table as a model of a converter of any rating."""

    def __init__(self, points: Sequence[ConverterPoint]) -> None:
        ratings = sorted({point.rated_kw for point in points})
        curves = [[point for point in points if point.rated_kw == kw] for kw in ratings]
        self._log_ratings = np.log(ratings)
        self._fits = np.array([_fit(curve) for curve in curves])
        # The largest gap between the table and the model, in points of efficiency over 100.
        self.fit_error = max(
            abs(self.efficiency(p.rated_kw, p.load_share, p.voltage_share) - p.efficiency)
            for p in points
        )

    def losses(self, rated_kw: float) -> Losses:
        """Interpolated in the logarithm of the rating; outside the table its nearest end holds."""
        if rated_kw <= 0:
            return Losses()
        place = float(np.interp(np.log(rated_kw), self._log_ratings, range(len(self._fits))))
        below, above = self._fits[int(place)], self._fits[int(np.ceil(place))]
        b = (below + (above - below) * (place % 1)).tolist()
        return Losses(
            (b[0] * rated_kw, b[1] * rated_kw, b[2] * rated_kw),
            (b[3], b[4], b[5]),
            (b[6] / rated_kw, b[7] / rated_kw, b[8] / rated_kw),
            b[9],
            b[10],
        )

    def efficiency(self, rated_kw: float, load_share: float, voltage_share: float = 1.0) -> float:
        kw = rated_kw * load_share
        return 1 - loss_kw(self.losses(rated_kw), kw, voltage_share) / kw


def _fit(curve: Sequence[ConverterPoint]) -> Floats:
    """b0 to b8 by least squares on efficiency, then the lowest and the highest voltage."""
    load = np.array([point.load_share for point in curve])
    voltage = np.array([point.voltage_share for point in curve])
    if np.ptp(voltage) == 0:
        # Six columns are then zero, and the least-norm solution leaves their coefficients so.
        voltage = np.ones_like(voltage)
    columns = [
        load ** (power - 1) * term
        for power in range(3)
        for term in (1, voltage - 1, 1 / voltage - 1)
    ]
    lost = [1 - point.efficiency for point in curve]
    fitted = np.linalg.lstsq(np.column_stack(columns), lost, rcond=None)[0]
    return np.array([*fitted, voltage.min(), voltage.max()])
