"""MSCONS, the EDIFACT message in which European grid operators send load profiles."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache, partial

import numpy as np

from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.channel import Channel, Readings, Role
from peakbook.meter.vocabulary import role_of
from peakbook.text.times import SECONDS_A_DAY

_UNITS = {"KWH": "kWh", "KWT": "kW", "MWH": "MWh", "MAW": "MW", "WHR": "Wh", "WTT": "W"}
# By OBIS value group D: 29 is energy in each period, and 5 is mean power.
_UNIT_OF_OBIS = {"29": "kWh", "5": "kW"}
_START, _END, _PERIOD = "163", "164", "672"
_UNUSABLE = "20"
_MOMENT = re.compile(r"(\d{8})(\d\d)(\d\d)(?:\d\d)?([+-]\d\d?)?")


@dataclass
class _Series:
    values: list[float] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    offsets: list[int | None] = field(default_factory=list)
    lengths: list[int] = field(default_factory=list)


def is_mscons(text: str) -> bool:
    return text.lstrip()[:3] in ("UNA", "UNB", "UNH") and "MSCONS" in text[:2000]


def mscons_channels(text: str, source: str) -> list[Channel]:
    found: dict[tuple[str, str, str], _Series] = defaultdict(_Series)
    meter = register = ""
    series, start, offset, length = None, 0, None, 0
    for number, segment in enumerate(_segments(text, source), 1):
        tag = segment[0][0]
        try:
            if tag == "LOC":
                meter, series = segment[2][0] or segment[2][-1], None
            elif tag == "LIN":
                register, series = "", None
            elif tag == "PIA":
                register = segment[2][0]
            elif tag == "QTY":
                status, value, unit = [*segment[1], ""][:3]
                series = found[meter, register, unit]
                # Without dates of its own, a value follows on from the one before.
                series.values.append(
                    np.nan if status == _UNUSABLE else float(value.replace(",", "."))
                )
                series.starts.append(start)
                series.offsets.append(offset)
                series.lengths.append(length)
                start += length
            elif tag == "DTM" and segment[1][0] == _PERIOD:
                length = int(segment[1][1]) * 60
            elif tag == "DTM" and segment[1][0] == _START:
                start, offset = _moment(segment[1][1])
                if series:
                    series.starts[-1], series.offsets[-1] = start, offset
            elif tag == "DTM" and segment[1][0] == _END and series:
                start, offset = _moment(segment[1][1])
                change = (offset or 0) - (series.offsets[-1] or 0)
                series.lengths[-1] = start - change - series.starts[-1]
        except (ValueError, IndexError):
            where, message = f"{source}, segment {number}", f"This {tag} segment cannot be read."
            raise InputError(Problem(where, message, "Export the file again.")) from None
    limits.check_readings(sum(len(each.values) for each in found.values()), source)
    return [_channel(*key, each) for key, each in found.items()]


def _segments(text: str, source: str) -> Iterator[list[list[str]]]:
    """Each segment as its tag and elements, all of them lists of components."""
    from pydifact.exceptions import EDISyntaxError
    from pydifact.parser import Parser

    unwrapped = text.strip().replace("\r", "").replace("\n", "")
    try:
        # The library warns that it has no schema to check each segment against.
        with warnings.catch_warnings(action="ignore"):
            for segment in Parser().parse(unwrapped):
                parts = (segment.tag, *segment.elements)
                yield [each if isinstance(each, list) else [each or ""] for each in parts]
    except EDISyntaxError as error:
        message = f"The MSCONS message is damaged or incomplete ({error})."
        raise InputError(Problem(source, message, "Export the file again.")) from None


@lru_cache(maxsize=1024)
def _midnight(day: str) -> int:
    return (date.fromisoformat(day) - date(1970, 1, 1)).days * SECONDS_A_DAY


def _moment(text: str) -> tuple[int, int | None]:
    if not (parts := _MOMENT.fullmatch(text)):
        raise ValueError(text)
    seconds = _midnight(parts[1]) + int(parts[2]) * 3600 + int(parts[3]) * 60
    return seconds, int(parts[4]) * 3600 if parts[4] else None


def _channel(meter: str, register: str, unit: str, series: _Series) -> Channel:
    role = Role.OTHER if unit and unit not in _UNITS else role_of(register)
    obis = re.search(r":[12]\.(\d+)\.", register)
    named = _UNITS.get(unit) or (_UNIT_OF_OBIS.get(obis[1]) if obis else None)
    return Channel(
        f"{meter} {register}".strip(), role, named, partial(_read, series), meter, (meter, register)
    )


def _read(series: _Series) -> Readings:
    stamps, lengths = np.array(series.starts), np.array(series.lengths)
    offsets = None if None in series.offsets else np.array(series.offsets)
    readings = Readings(stamps, np.array(series.values), "start", offsets, lengths)
    step = int(np.median(lengths))
    odd = int((lengths != step).sum())
    if offsets is None or not odd or (np.diff(stamps - offsets) != lengths[:-1]).any():
        return readings
    if lengths.sum() != step * len(lengths):
        return readings
    # A meter whose clock was set closes some periods early or late, yet counts them all.
    in_step = stamps[0] - offsets[0] + np.arange(len(stamps)) * step + offsets
    note = f"{odd:,} periods are longer or shorter than the rest. Each is taken as one interval."
    return replace(readings, stamps=in_step, lengths=None, notes=(note,))
