"""Twelve invented bills, and a case that has no load."""

from peakbook import Load
from support.small_cases import case_of

KWH = [82400, 79100, 85000, 80000, 78000, 90000, 95000, 60000, 88000, 86000, 84000, 70000]
PEAK_KW = [310.5, 305, 312, 290, 300, 330, 345, 280, 320, 301, 315, 298]


def hourly_case(**settings):
    """An hourly demand window makes the loads hourly, and so quick to size."""
    monthly = {"demand_period": "month", "demand_price_per_kw": 18, "demand_window_minutes": 60}
    return case_of(Load.empty(), **monthly | settings)
