"""A checked load series."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from peakbook.load.billing_year import billing_year
from peakbook.load.intervals import PowerIntervals


@dataclass(frozen=True, eq=False)
class Load(PowerIntervals):
    """Mean power at the meter over consecutive intervals of equal length, with no gaps."""

    @cached_property
    def year(self) -> Self:
        """The year that is billed and optimised, with warnings on how it was made."""
        return billing_year(self)
