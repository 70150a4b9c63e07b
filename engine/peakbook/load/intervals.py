"""The arrays of a `Load` and their arithmetic, on which `billing_year` builds."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from typing import Self

import numpy as np

from peakbook.arrays import Bools, Floats, Ints, Stamps


def weekday_of(stamps: Stamps) -> Ints:
    """The day of the week, with Monday as 0."""
    return (stamps.astype("datetime64[D]").astype(np.int64) + 3) % 7


def opens_a_window(starts: Stamps, window_seconds: int) -> Bools:
    """Whether each interval is the first of a longer one that is aligned to the clock."""
    seconds = starts.astype(np.int64)
    # The repeated autumn hour can bring the same window twice in a row.
    return np.r_[True, (np.diff(seconds // window_seconds) != 0) | (np.diff(seconds) <= 0)]


@dataclass(frozen=True, eq=False)
class PowerIntervals:
    """Mean power at the meter over consecutive intervals of equal length, with no gaps.

    This is `Load` without its billed year. The attributes are described there.
    """

    starts: Stamps
    step_seconds: int
    import_kw: Floats
    export_kw: Floats
    source: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    time_zone: tzinfo | None = None
    filled: Bools | None = None

    @classmethod
    def from_net_kw(
        cls, net_kw: Floats, start: str | np.datetime64, step_seconds: int, source: str = ""
    ) -> Self:
        """A load from bare values, on a clock that never changes. They are not checked.

        Parameters
        ----------
        net_kw : array_like
            Mean power in each interval, negative for export. [kW]
        start : str or numpy.datetime64
            When the first interval starts, such as "2025-01-01 00:00".
        step_seconds : int
            The length of an interval. [s]
        source : str, optional
            What messages call the load.

        Returns
        -------
        Load
        """
        net_kw = np.asarray(net_kw, dtype=np.float64)
        offsets = np.arange(len(net_kw)) * np.timedelta64(step_seconds, "s")
        starts = np.datetime64(str(start), "s") + offsets
        return cls(starts, step_seconds, np.maximum(net_kw, 0), np.maximum(-net_kw, 0), source)

    @classmethod
    def empty(cls) -> Self:
        """A stand-in for a load that is yet to come, so that a case's other inputs can be checked.

        Returns
        -------
        Load
            One of no intervals.
        """
        return cls.from_net_kw(np.zeros(0), "2000-01-01", 900)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def step_hours(self) -> float:
        """The length of an interval. [h]"""
        return self.step_seconds / 3600

    @property
    def end(self) -> np.datetime64:
        """When the last interval ends."""
        return self.starts[-1] + np.timedelta64(self.step_seconds, "s")

    @cached_property
    def net_kw(self) -> Floats:
        """Import less export in each interval. [kW]"""
        return self.import_kw - self.export_kw

    @cached_property
    def month(self) -> Ints:
        """Each interval's calendar month, with January as 0."""
        return self.starts.astype("datetime64[M]").astype(np.int64) % 12

    @property
    def import_kwh(self) -> float:
        """The energy drawn over all intervals. [kWh]"""
        return float(self.import_kw.sum()) * self.step_hours

    @property
    def export_kwh(self) -> float:
        """The energy fed in over all intervals. [kWh]"""
        return float(self.export_kw.sum()) * self.step_hours

    @property
    def peak_kw(self) -> float:
        """The highest import of any interval. [kW]"""
        return float(self.import_kw.max())

    @property
    def is_filled(self) -> Bools:
        """`filled` as an array, even where it is None."""
        return np.zeros(len(self), dtype=np.bool_) if self.filled is None else self.filled

    @property
    def metered_share(self) -> float:
        """The share of the intervals that hold a real reading, from 0 to 1."""
        return 1 - int(self.is_filled.sum()) / max(len(self), 1)

    def with_net_kw(self, net_kw: Floats) -> Self:
        """Other readings on the same stamps.

        Parameters
        ----------
        net_kw : numpy.ndarray
            Mean power in each interval, negative for export. [kW]

        Returns
        -------
        Load
        """
        import_kw = np.maximum(net_kw, 0)
        return replace(self, import_kw=import_kw, export_kw=import_kw - net_kw)

    def scaled(self, factor: float) -> Self:
        """The same shape at another size.

        Parameters
        ----------
        factor : float
            Multiplies both import and export.

        Returns
        -------
        Load
        """
        return replace(self, import_kw=self.import_kw * factor, export_kw=self.export_kw * factor)

    def part(self, intervals: slice | Bools) -> Self:
        """Some of the intervals, with the same source, notes and warnings.

        Parameters
        ----------
        intervals : slice or numpy.ndarray of bool
            Those to keep. They must follow one another.

        Returns
        -------
        Load
        """
        return replace(
            self,
            starts=self.starts[intervals],
            import_kw=self.import_kw[intervals],
            export_kw=self.export_kw[intervals],
            filled=None if self.filled is None else self.filled[intervals],
        )

    def averaged(self, step_seconds: int) -> Self:
        """Mean power over longer intervals, which are aligned to the clock.

        A new interval counts as filled if half of it or more was.

        Parameters
        ----------
        step_seconds : int
            The new length of an interval. [s]

        Returns
        -------
        Load
            This very load, if its intervals are already as long or longer.
        """
        if step_seconds <= self.step_seconds:
            return self
        window = self.starts.astype(np.int64) // step_seconds
        opens = np.flatnonzero(opens_a_window(self.starts, step_seconds))
        counts = np.diff(np.r_[opens, len(self)])
        filled = self.filled
        if filled is not None:
            filled = 2 * np.add.reduceat(filled, opens, dtype=np.int64) >= counts
        return replace(
            self,
            starts=(window[opens] * step_seconds).astype("datetime64[s]"),
            step_seconds=step_seconds,
            import_kw=np.add.reduceat(self.import_kw, opens) / counts,
            export_kw=np.add.reduceat(self.export_kw, opens) / counts,
            filled=filled,
        )
