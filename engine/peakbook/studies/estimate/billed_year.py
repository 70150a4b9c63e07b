"""Twelve calendar months in a row, each with its energy and, where it is known, its peak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps


@dataclass(frozen=True, eq=False)
class BilledYear:
    """Every series is in the order of time, from `first_month`."""

    first_month: np.datetime64
    kwh: Floats
    # NaN where the bill gives none.
    peak_kw: Floats
    # Each bill's month or period, and its own kWh. That differs from `kwh` only if it is no
    # calendar month.
    labels: tuple[str, ...]
    billed_kwh: Floats
    warnings: tuple[str, ...] = ()

    @cached_property
    def months(self) -> Stamps:
        return self.first_month + np.arange(12)

    @cached_property
    def days(self) -> Ints:
        return days_in(self.months)

    @cached_property
    def mean_kw(self) -> Floats:
        return self.kwh / (24 * self.days)

    @cached_property
    def has_peak(self) -> Bools:
        return ~np.isnan(self.peak_kw)


def days_in(months: Stamps) -> Ints:
    return ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(np.int64)


def looks_like_a_running_total(billed_kwh: Floats) -> bool:
    return bool((np.diff(billed_kwh) > 0).all())
