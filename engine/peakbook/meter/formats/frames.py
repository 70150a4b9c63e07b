"""A pandas Series or DataFrame, laid out as the cells of a sheet.

The index and the columns become columns of cells under their names. From there on a frame is read
and checked by the same code as a file.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np

from peakbook.arrays import Ints
from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.channel import Remarks
from peakbook.meter.options import MeterOptions, question
from peakbook.meter.table.grid import Grid, grid_of_cells
from peakbook.meter.timing.clock_changes import zone_named
from peakbook.meter.vocabulary import NOT_THE_READING_TIME, says
from peakbook.runtime.frames import Frame

if TYPE_CHECKING:
    import pandas

# An unnamed index of whole numbers below this counts rows. From here on it holds dates or times.
_LEAST_NUMERIC_DATE = 19_700_101
# Rows are jumbled if more than this share of them step against the direction of the rest.
_SHARE_JUMBLED = 0.1
# The name that pandas.read_csv makes up for a column without a heading.
_MADE_UP_NAME = re.compile(r"Unnamed: \d+(_level_\d+)?")
# What `infer_dtype` calls a column that may still hold a title or headings above its readings.
_MAY_HOLD_HEADINGS = ("string", "mixed", "mixed-integer", "categorical", "empty")


@dataclass(frozen=True, eq=False)
class FrameGrid(Grid):
    """Cells that are named as in pandas. `lines` holds each row's label or else its position."""

    headings: tuple[str, ...] = ()

    def place(self, row: int, column: int) -> str:
        if self.is_transposed:
            row, column = column, row
        name = f'"{self.headings[column]}"' if self.headings[column] else column + 1
        line = self.lines[row]
        return f"{self.source}, {f'row {line}' if line >= 0 else 'heading'}, column {name}"


def name_of(frame: Frame) -> str:
    """What messages call a frame, where they would give a file's name."""
    return "Series" if frame.ndim == 1 else "DataFrame"


def grid_of_frame(frame: Frame) -> Grid:
    """The frame's index and columns as cells, under one row of headings."""
    from pandas.api.types import infer_dtype

    source = name_of(frame)
    limits.check_readings(len(frame), source)
    limits.check_cells(len(frame), frame.size // max(len(frame), 1), source)
    columns = [part for name, values in _columns(frame) for part in _with_stamps(name, values)]
    headings = tuple(name for name, _ in columns)
    order = _row_order([values for _, values in columns], len(frame))
    rows = zip(*(_cells(values.iloc[order]) for _, values in columns), strict=True)
    # A grid leaves blank rows out, but among values without stamps each row takes up an interval.
    kept = (row if row.count(None) < len(row) else ("NaN",) * len(row) for row in rows)
    grid = grid_of_cells([headings, *kept], source, "", first_row=0)
    lines = np.r_[-1, _row_numbers(frame.index)[order]][grid.lines]
    is_parsed = any(
        infer_dtype(values) not in _MAY_HOLD_HEADINGS and values.notna().any()
        for _, values in columns
    )
    first_reading = int((lines < 0).sum()) if is_parsed else None
    return FrameGrid(
        grid.text, lines, source, grid.typed, first_reading=first_reading, headings=headings
    )


def zone_of(frame: Frame, options: MeterOptions) -> tzinfo | None:
    """The time zone of the clock that a frame is read on; None if its stamps have none."""
    stamps = _zoned_stamps(frame)
    if stamps is None:
        return None
    return zone_named(options.time_zone) if options.time_zone else stamps.dt.tz


def check_guessed_ends(frame: Frame, remarks: Remarks) -> None:
    """Refuse stamps that look like ends on their own clock, but like starts in UTC.

    Whole days of hourly UTC data run from 01:00 to 00:00 after `tz_convert("CET")`.
    """
    stamps = _zoned_stamps(frame) if remarks.guessed_ends else None
    if stamps is not None and (first := stamps.min().tz_convert("UTC")) == first.normalize():
        message = (
            "The first time stamp is midnight in UTC, as if it were the start of its interval. "
            "On their own clock, the stamps look like ends. Each reading could move by one step."
        )
        raise question(name_of(frame), message, "stamps")


def doubts_about_index(frame: Frame, options: MeterOptions) -> list[str]:
    first = int(_row_numbers(frame.index)[0])
    if not (first and options.start):
        return []
    return [
        f"The index begins at {first}, and that row is placed at the start that was given. If "
        "earlier rows were dropped, every reading is too early: keep them, as NaN."
    ]


@contextmanager
def remedies_in_python(call: str) -> Iterator[None]:
    """Where a problem is mended by an option, add how Python sets it: `call` has a {} for it."""

    def with_call(problem: Problem) -> Problem:
        if not problem.path:
            return problem
        option = problem.path[-1]
        advice = call.format("start=..., step=..." if option == "start" else f"{option}=...")
        other_way = {
            "start": ", or give the rows a DatetimeIndex",
            "unit": ', or name the values with their unit, as in .rename("kW")',
            "price_unit": ', or name the values with their unit, as in .rename("EUR/MWh")',
        }.get(str(option), "")
        return replace(problem, remedy=f"{problem.remedy} In Python, call {advice}{other_way}.")

    try:
        yield
    except InputError as error:
        raise InputError(*map(with_call, error.problems)) from None


def _columns(frame: Any) -> Iterator[tuple[str, "pandas.Series"]]:
    """The heading and the values of each level of the index, and then of each column."""
    for level in map(frame.index.get_level_values, range(frame.index.nlevels)):
        if not _counts_rows(level):
            name = _heading(level.name)
            # A column "created" is not the reading's time, but an index of that name is.
            yield "" if says(NOT_THE_READING_TIME, name) else name, level.to_series()
    if frame.ndim == 1:
        yield _heading(frame.name) or "values", frame
        return
    # A frame whose rows and columns are merely numbered has no headings, or has them in its rows.
    is_numbered = _counts_rows(frame.index) and list(frame.columns) == list(range(frame.shape[1]))
    for name, values in frame.items():
        yield "" if is_numbered else _heading(name), values


def _zoned_stamps(frame: Frame) -> "pandas.Series | None":
    return next((each for _, each in _columns(frame) if getattr(each.dtype, "tz", None)), None)


def _counts_rows(index: "pandas.Index") -> bool:
    is_unnamed_integers = index.name is None and index.dtype.kind in "iu"
    return is_unnamed_integers and not (index >= _LEAST_NUMERIC_DATE).any()


def _row_numbers(index: "pandas.Index") -> Ints:
    """Rising row labels are kept, so that a row that `dropna` took out is still a gap."""
    if _counts_rows(index) and index.is_monotonic_increasing and index.is_unique:
        labels = index.to_numpy(dtype=np.int64)
        if (labels >= 0).all():
            return labels
    return np.arange(len(index))


def _row_order(columns: list[Any], count: int) -> Ints:
    """The rows as they stand, unless their stamps are jumbled: then from the oldest on.

    The reader learns from the order of rows, such as that a 00:00 after 23:45 closes the day. In a
    frame that was shuffled or sorted by its values, it would learn from chance.
    """
    stamps = next((values for values in columns if values.dtype.kind == "M"), None)
    if stamps is not None and not stamps.hasnans:
        moments = stamps.astype("int64").to_numpy()
        moves = np.diff(moments)
        if min((moves > 0).sum(), (moves < 0).sum()) > _SHARE_JUMBLED * count:
            return np.argsort(moments, kind="stable")
    return np.arange(count)


def _heading(label: object) -> str:
    """A label as text. The levels of a MultiIndex are joined."""
    parts = label if isinstance(label, tuple) else (label,)
    texts = (str(part).removesuffix(" 00:00:00") for part in parts if part is not None)
    return " ".join(text for text in texts if not _MADE_UP_NAME.fullmatch(text))


def _with_stamps(name: str, values: Any) -> list[tuple[str, "pandas.Series"]]:
    """Periods and intervals as stamps, headed with the end that they mark. Others as they are."""
    import pandas

    if isinstance(values.dtype, pandas.PeriodDtype):
        return [("Period start", values.dt.start_time)]
    if isinstance(values.dtype, pandas.IntervalDtype):
        starts, ends = pandas.Series(values.array.left), pandas.Series(values.array.right)
        return [("Interval start", starts), ("Interval end", ends)]
    return [(name, values)]


def _cells(values: Any) -> list[object]:
    """A column's values as Python's own, with None for NaN, NaT and NA."""
    missing = values.isna().to_numpy()
    if values.dtype.kind == "M":
        cells = _stamp_texts(values)
    elif values.dtype.kind == "f" and getattr(values.dtype, "itemsize", 8) < 8:
        # Through text, so that a 32-bit 12.3 does not become 12.300000190734863.
        narrow = values.to_numpy(dtype=f"f{values.dtype.itemsize}", na_value=np.nan)
        cells = narrow.astype(str).astype(np.float64).tolist()
    else:
        cells = values.tolist()
    for row in np.flatnonzero(missing).tolist():
        cells[row] = None
    return cells


def _stamp_texts(stamps: Any) -> list[object]:
    """ISO 8601 on the stamps' own clock, with the offset from UTC if they have a time zone."""
    clock = stamps.dt.tz_localize(None).to_numpy(dtype="datetime64[ms]")
    has_fractions = (clock > clock.astype("datetime64[s]")).any()
    texts = np.datetime_as_string(clock, unit="ms" if has_fractions else "s")
    if stamps.dt.tz is None:
        return list(texts.tolist())
    utc = stamps.dt.tz_convert(None).to_numpy(dtype="datetime64[ms]")
    minutes = np.nan_to_num((clock - utc) / np.timedelta64(1, "m")).astype(int).tolist()
    offsets = {
        each: f"{'-' if each < 0 else '+'}{abs(each) // 60:02}:{abs(each) % 60:02}"
        for each in set(minutes)
    }
    return [text + offsets[each] for text, each in zip(texts.tolist(), minutes, strict=True)]
