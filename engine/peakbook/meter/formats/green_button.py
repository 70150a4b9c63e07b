"""Green Button: the Atom feed of the North American ESPI standard."""

import calendar
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np

from peakbook.arrays import Ints
from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.channel import Channel, Readings, Role
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.text.times import SECONDS_A_DAY

_UNITS = {"72": "Wh", "38": "W"}
_FLOWS = {"1": ("delivered", Role.IMPORT), "19": ("received", Role.EXPORT), "4": ("net", Role.NET)}
_ELECTRICITY = ("", "0", "1", "2")
_NO_RULE = "FFFFFFFF"


@dataclass(frozen=True)
class _Entry:
    own_link: str
    related: tuple[str, ...]
    content: Element


def green_button_channels(root: Element, source: str) -> list[Channel]:
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    entries = [_entry(each) for each in root.iter("entry")] or [_Entry("", (), root)]
    types = {each.own_link: kind for each in entries for kind in each.content.iter("ReadingType")}
    if not types and root.find(".//IntervalReading") is None:
        message = "The XML is neither Green Button data nor a workbook."
        raise InputError(Problem(source, message, "Export the readings as CSV or xlsx."))
    blocks: dict[tuple[str, Element | None], list[Element]] = defaultdict(list)
    owners = [each for each in entries if each.content.find(".//MeterReading") is not None]
    latest = next(iter(types.values()), None)
    for entry in entries:
        latest = next(entry.content.iter("ReadingType"), latest)
        if readings := list(entry.content.iter("IntervalReading")):
            # Without links, a block belongs to the reading type that came last before it.
            linked = [types[link] for link in _owner_links(entry, owners) if link in types]
            meter = entry.own_link.partition("UsagePoint/")[2].partition("/")[0]
            blocks[meter, linked[0] if linked else latest] += readings
    limits.check_readings(sum(map(len, blocks.values())), source)
    local_time = root.find(".//LocalTimeParameters")
    channels = [
        _channel(meter, Element("") if kind is None else kind, readings, local_time, source)
        for (meter, kind), readings in blocks.items()
    ]
    return [each for each in channels if each]


def _entry(entry: Element) -> _Entry:
    links = defaultdict(list)
    for link in entry.iterfind("link"):
        links[link.get("rel")].append(link.get("href", "").rstrip("/"))
    return _Entry(next(iter(links["self"] + links["up"]), ""), tuple(links["related"]), entry)


def _owner_links(block: _Entry, owners: list[_Entry]) -> tuple[str, ...]:
    for owner in owners:
        if any(
            link and f"{block.own_link}/".startswith(f"{link}/")
            for link in (owner.own_link, *owner.related)
        ):
            return owner.related
    return ()


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _channel(
    meter: str, kind: Element, readings: list[Element], local_time: Element | None, source: str
) -> Channel | None:
    usual = _text(kind, "intervalLength")
    lengths = (_text(each, "timePeriod/duration") or usual for each in readings)
    if all(length.isdecimal() and int(length) > HOUR for length in lengths):
        return None
    code = _text(kind, "uom")
    flow, role = _FLOWS.get(_text(kind, "flowDirection"), ("readings", Role.UNNAMED))
    if (code and code not in _UNITS) or _text(kind, "commodity") not in _ELECTRICITY:
        role = Role.OTHER
    name = " ".join(filter(None, (meter, flow, _UNITS.get(code, code))))
    read = partial(_read, kind, readings, local_time, source)
    return Channel(name, role, _UNITS.get(code), read, meter, (meter, flow))


def _read(
    kind: Element, readings: list[Element], local_time: Element | None, source: str
) -> Readings:
    try:
        utc, lengths = (
            np.array(
                [float(_text(each, f"timePeriod/{name}") or absent) for each in readings]
            ).astype(np.int64)
            for name, absent in (("start", ""), ("duration", "0"))
        )
        values = np.array([float(_text(each, "value") or "nan") for each in readings])
        values *= 10.0 ** int(_text(kind, "powerOfTenMultiplier") or 0)
        offsets = np.zeros_like(utc) if local_time is None else _offsets(local_time, utc)
    except (ValueError, OverflowError) as error:
        message = f"A Green Button reading lacks its start or holds no number ({error})."
        raise InputError(Problem(source, message, "Export the file again.")) from None
    return Readings(utc + offsets, values, "start", offsets, lengths if lengths.any() else None)


def _offsets(local_time: Element, utc: Ints) -> Ints:
    standard, saving = (int(_text(local_time, name) or 0) for name in ("tzOffset", "dstOffset"))
    rules = [_text(local_time, name).upper() or _NO_RULE for name in ("dstStartRule", "dstEndRule")]
    offsets = np.full(len(utc), standard)
    if not saving or _NO_RULE in rules or not all(rule.strip("0") for rule in rules):
        return offsets
    local = utc + standard
    years = local.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970
    for year in np.unique(years).tolist():
        first, last = _moment_of_rule(rules[0], year), _moment_of_rule(rules[1], year) - saving
        between = (local >= min(first, last)) & (local < max(first, last))
        offsets[(years == year) & (between == (first < last))] += saving
    return offsets


def _moment_of_rule(rule: str, year: int) -> int:
    """A rule's bits hold, from the top: month, operator, day of month, weekday, hour, seconds."""
    bits = int(rule, 16)
    month, operator, day_of_month = bits >> 28, bits >> 25 & 7, bits >> 20 & 31
    weekday, hour, seconds = bits >> 17 & 7, bits >> 12 & 31, bits & 4095
    if operator == 7:
        day_of_month = calendar.monthrange(year, month)[1] - 6
    elif operator >= 2:
        # The North American rule in nearly every file, 360E2000, is the second Sunday of March.
        day_of_month = 7 * (operator - 2) + 1
    day = date(year, month, day_of_month)
    if operator:
        day += timedelta((weekday - day.isoweekday()) % 7)
    return (day - date(1970, 1, 1)).days * SECONDS_A_DAY + hour * HOUR + seconds
