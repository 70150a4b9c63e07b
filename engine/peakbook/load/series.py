"""A checked load series."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

from peakbook.load.billing_year import billing_year
from peakbook.load.intervals import PowerIntervals

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Load(PowerIntervals):
    """Mean power at the meter over consecutive intervals of equal length, with no gaps."""

    @cached_property
    def year(self) -> Self:
        """The year that is billed and optimised, with warnings on how it was made."""
        return billing_year(self)

    def to_frame(self) -> "pandas.DataFrame":
        """The load as a table, which `read_meter` reads back.

        Returns
        -------
        pandas.DataFrame
            `import_kw` and `export_kw`, indexed by each interval's `start` on the site's clock.
            The index has no time zone, so the hour that the clocks go back stands in it twice.
        """
        import pandas

        columns = {"import_kw": self.import_kw, "export_kw": self.export_kw}
        return pandas.DataFrame(columns, index=pandas.DatetimeIndex(self.starts, name="start"))
