"""NEM12, the Australian market's format: a 200 record for each channel, a 300 for each day."""

from collections import defaultdict
from datetime import datetime
from functools import partial

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem, Problems
from peakbook.meter import limits
from peakbook.meter.channel import Channel, Readings, Role
from peakbook.meter.table.grid import Grid
from peakbook.meter.table.values import MOST_CELLS_NAMED
from peakbook.meter.vocabulary import unit_in
from peakbook.text.times import SECONDS_A_DAY

_ROLE_OF_SUFFIX = {"E": Role.IMPORT, "A": Role.EXPORT, "B": Role.EXPORT, "D": Role.IMPORT}
_MARKET_TIME = 10 * 3600
_NO_READING = "N"
_NOTE = "NEM12 is in market time, UTC+10 all year, unless a time zone is given."


def is_nem12(grid: Grid) -> bool:
    records = grid.text[:4, 0].tolist()
    return (
        grid.width > 24
        and "200" in records[:2]
        and "300" in records
        and not grid.text[records.index("200"), 7].replace(".", "").isdecimal()
    )


def nem12_channels(grid: Grid) -> list[Channel]:
    headers: dict[tuple[str, str, str], list[int]] = defaultdict(list)
    for row in np.flatnonzero(grid.text[:, 0] == "200").tolist():
        cells = grid.row(row)
        headers[cells[1], cells[4].upper(), cells[7].upper()].append(row)
    return [
        Channel(
            f"{meter} {suffix}",
            _ROLE_OF_SUFFIX.get(suffix[:1], Role.UNNAMED) if unit_in(unit) else Role.OTHER,
            unit_in(unit),
            partial(_read, grid, rows),
            meter,
            (meter, suffix),
            adds_up=suffix[:1] in "EB",
        )
        for (meter, suffix, unit), rows in headers.items()
    ]


def _read(grid: Grid, headers: list[int]) -> Readings:
    # A day that comes twice has been revised.
    days: dict[int, Floats] = {}
    problems, estimated = Problems(), set()
    for header in headers:
        values = np.empty(0)
        for row in range(header + 1, len(grid)):
            cells = grid.row(row)
            if cells[0] in ("200", "900") or len(problems.found) >= MOST_CELLS_NAMED:
                break
            with problems.gathering():
                if cells[0] == "300":
                    midnight, values, quality = _day(grid, header, row)
                    days[midnight] = values
                    estimated |= {midnight} if quality in ("E", "S", "F") else set()
                elif (
                    cells[0] == "400"
                    and cells[3].startswith(_NO_READING)
                    and (cells[1] + cells[2]).isdecimal()
                ):
                    values[int(cells[1] or 1) - 1 : int(cells[2] or 0)] = np.nan
    problems.raise_if_any()
    counts = [len(values) for values in days.values()]
    limits.check_readings(sum(counts), grid.name)
    lengths = np.repeat([SECONDS_A_DAY // count for count in counts], counts).astype(np.int64)
    stamps = [
        midnight + np.arange(len(each)) * (SECONDS_A_DAY // len(each))
        for midnight, each in days.items()
    ]
    notes = [
        _NOTE,
        *([f"Days that are marked as estimated: {len(estimated):,}."] if estimated else []),
    ]
    return Readings(
        np.concatenate([lengths[:0], *stamps]),
        np.concatenate([[], *days.values()]),
        "start",
        np.full(len(lengths), _MARKET_TIME),
        lengths,
        tuple(notes),
    )


def _day(grid: Grid, header: int, row: int) -> tuple[int, Floats, str]:
    cells = [*grid.row(row), ""]
    try:
        count = 1440 // int(grid.text[header, 8])
        day = datetime.strptime(cells[1], "%Y%m%d") - datetime(1970, 1, 1)
        values = np.array([float(cell or "nan") for cell in cells[2 : 2 + count]])
        quality = cells[2 + count][:1]
        if not (quality.isalpha() or (not quality and cells[1 + count])) or not count:
            raise ValueError
    except (ValueError, IndexError, ZeroDivisionError):
        message = "The NEM12 record does not hold a date and a number for each interval."
        raise InputError(Problem(grid.place(row, 0), message, "Export the file again.")) from None
    return day.days * SECONDS_A_DAY, values * np.nan if quality == _NO_READING else values, quality
