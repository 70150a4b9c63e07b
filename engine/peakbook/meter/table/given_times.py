"""The start and the step that a user gives for rows without them, and the questions for both."""

import re
from datetime import date

import numpy as np

from peakbook.errors import InputError, Problem
from peakbook.meter.options import SECTION, MeterOptions, OpenChoice, request
from peakbook.meter.table.dates import ABSENT, read_moments
from peakbook.meter.table.grid import TEXT
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import duration

_DAY = SECONDS_A_DAY
_STEPS_SHOWN = {"15min": 900, "30min": 1800, "1h": HOUR}


def start_question(where: str, message: str, month: int = 1, day: int = 1) -> OpenChoice:
    year = date.today().year - 1
    return request(
        where, message, "start", f"{year}-{month:02}-{min(day, 28 + 3 * (month != 2)):02}"
    )


def step_question(where: str, count: int) -> OpenChoice:
    spans = {name: count * step for name, step in _STEPS_SHOWN.items()}
    shown = ", ".join(f"{duration(seconds)} at {name}" for name, seconds in spans.items())
    a_year = (name for name, seconds in spans.items() if seconds in (365 * _DAY, 366 * _DAY))
    message = f"Nothing says how long an interval is. The {count:,} values would cover {shown}."
    return request(where, message, "step", next(a_year, "15min"))


def given_start(options: MeterOptions) -> int:
    given = read_moments(np.array([options.start], dtype=TEXT), options.date_order, "start")
    if given.days[0] == ABSENT or given.seconds[0] == -1 or given.lacks_year:
        message, remedy = f'"{options.start}" is not a date.', "Type one such as 2025-01-01 00:00."
        raise InputError(Problem("start", message, remedy, (SECTION, "start")))
    return int(given.days[0] * _DAY + max(given.seconds[0], 0))


def given_step(options: MeterOptions) -> int:
    typed = options.step.casefold().replace(",", ".")
    seconds = 0.0
    if clock := re.search(r"(\d\d?):(\d\d)(?::(\d\d))?$", typed):
        seconds = int(clock[1]) * HOUR + int(clock[2]) * 60 + int(clock[3] or 0)
    elif length := re.fullmatch(
        r"(?:pt)?(\d*\.?\d+) ?(?:(s|h)(?:ec\w*|ours?|rs?)?|m(?:in\w*)?)?", typed
    ):
        seconds = float(length[1]) * {"s": 1, "h": HOUR, None: 60}[length[2]]
    if seconds < 1 or seconds != round(seconds) or HOUR % seconds:
        message = (
            f'"{options.step}" is not a length from 1 second to 60 minutes that divides an hour.'
        )
        raise InputError(
            Problem("step", message, "Type one such as 15min, 1h or 1s.", (SECTION, "step"))
        )
    return int(seconds)
