"""What it is worth to put off a transformer upgrade, after Chen, Wu and Xu, Eqs. 4 and 5."""

import math

from peakbook.finance.assumptions import Finance


def years_deferred(shaved_kw: float, peak_kw: float, load_growth: float) -> float:
    """The years of growth that shaving takes off the peak. The paper's Eq. 5 is upside down."""
    if shaved_kw <= 0 or peak_kw <= 0:
        return 0.0
    return math.log1p(shaved_kw / peak_kw) / math.log1p(load_growth)


def deferral_value(
    cost_per_kw: float, shaved_kw: float, peak_kw: float, load_growth: float, finance: Finance
) -> float:
    """The present value of paying for `shaved_kw` of upgrade later rather than now.

    The paper prices the battery's rated kW, which would pay for power that shaves nothing.
    """
    years = years_deferred(shaved_kw, peak_kw, load_growth)
    yearly_factor = (1 + finance.inflation_rate) / (1 + finance.discount_rate)
    return cost_per_kw * max(shaved_kw, 0.0) * (1 - math.pow(yearly_factor, years))
