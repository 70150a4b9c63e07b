"""The load that a case holds: a checked series, and the year that is billed from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

from peakbook.load.billing_year import billing_year
from peakbook.load.intervals import PowerIntervals

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Load(PowerIntervals):
    """Mean power at the meter over consecutive intervals of equal length, with no gaps.

    Get one from `read_meter`, which checks a file, a Series or a DataFrame, or from `factory_load`.
    `Load.from_net_kw` takes bare values and checks nothing.

    Attributes
    ----------
    starts : numpy.ndarray of datetime64[s]
        Each interval's start on the site's clock. Where the clocks change, an hour is therefore
        missing or stands twice.
    step_seconds : int
        The length of an interval. [s]
    import_kw, export_kw : numpy.ndarray
        Mean power drawn from the grid, and fed into it. Neither is negative. [kW]
    source : str
        The file or sheet that it was read from.
    notes : tuple of str
        What was assumed in reading it.
    warnings : tuple of str
        What the user must know before trusting a result.
    time_zone : datetime.tzinfo or None
        That of `starts`, if they were read from a pandas object whose stamps had one.
    filled : numpy.ndarray of bool or None
        True where the value was not metered: a gap that the reader filled, or a repeat that makes
        a shorter load up to a year. None means that every value was metered.
    """

    @cached_property
    def year(self) -> Self:
        """The 365 or 366 days that are billed, with warnings on how they were made."""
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
