"""How long each row of a table lasts, by its end, a column of durations or a word like "Month"."""

import re
from collections import Counter

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.channel import UNSTATED_PERIOD_SECONDS
from peakbook.meter.table.dates import ABSENT, Moments
from peakbook.meter.table.structure import Kind, ReadingsTable, sample
from peakbook.meter.timing.clock_changes import HOUR, may_change
from peakbook.meter.timing.stamps import commonest
from peakbook.meter.vocabulary import DURATION, says, unit_in, words
from peakbook.text.times import SECONDS_A_DAY

_DAY = SECONDS_A_DAY
_SECONDS_OF_WORDS = {
    "s|sec|seconds?": 1,
    "m|mins?|minut[a-z]*": 60,
    "quarter[ -]?hour(?:ly)?|viertelstunde|kwartier|kvarter": 900,
    "half[ -]?hour(?:ly)?": 1800,
    "h|hrs?|hours?|hourly|stunden?|heure|hora|uur": HOUR,
    "d|days?|daily|tag|tages|taglich|jour|dia|diario|giorno|dag|dogn|日": _DAY,
    "w|weeks?|weekly|wochen?|semaine|semana|uge|周": 7 * _DAY,
    "months?|monthly|monats?|monatlich|mois|mensuel|mes|mensual|mese|maand|maned|月": 31 * _DAY,
    "quarter|quarterly|quartals?|trimestre|kwartaal|kvartal": 92 * _DAY,
    "y|years?|yearly|annual|jahr|jahres|annee|ano|anno|jaar|年": 366 * _DAY,
}
_SUM = r"(?:(?:sub|grand )?totaa?l[e]?|sum|summe|somme|suma|gesamt|合计|小计|总计)"
_MOST_KINDS_OF_ROW = 40
# One row in 24 totals a day of hours. A tariff's "Day" is on many more.
_SHARE_OF_TOTALS = 0.07


def lengths_until(moments: Moments, until: Moments | None, known: Bools) -> Ints | None:
    """Each row's seconds from its start to its end, or 0 where that cannot be told.

    None if there is no second time, or if in most rows it is not up to an hour after the first. It
    is then not the interval's end, but perhaps the start again in another column.
    """
    if until is None:
        return None
    opens, closes = np.maximum(moments.seconds, 0), np.maximum(until.seconds, 0)
    lengths = (closes - opens) % _DAY
    is_usual = (lengths > 0) & (lengths <= HOUR) & known
    if is_usual.sum() <= known.sum() / 2:
        return None
    # A clock that goes back makes a row seem to last nearly a day.
    lengths[(lengths >= _DAY - HOUR) & (opens > 60)] = 0
    is_dated = known & (until.days != ABSENT)
    lengths[(closes == opens % _DAY) & (opens == 0) & ~is_dated | (closes - opens == _DAY)] = _DAY
    by_date = (until.days - moments.days) * _DAY + closes - opens
    if (is_dated & (by_date == lengths)).sum() > is_usual.sum() / 2:
        lengths = np.where(is_dated & (by_date >= 0), by_date, lengths)
    lengths[~known | (until.seconds == -1) | ((until.seconds == ABSENT) & ~is_dated)] = 0
    # And one that goes forward adds an hour.
    for row in np.flatnonzero((lengths > HOUR) & (lengths <= 2 * HOUR)).tolist():
        day, since_evening = divmod(int(moments.days[row] * _DAY + opens[row]) + 2 * HOUR, _DAY)
        lengths[row] -= HOUR * (since_evening <= 6 * HOUR and may_change(day, HOUR, ""))
    return lengths


def lengths_in_columns(
    table: ReadingsTable, stamps: Ints, known: Bools, used: tuple[int, ...]
) -> Ints | None:
    """Each row's seconds by a column that gives them, or 0. None unless they differ."""
    for column in table.columns(Kind.NUMBER, Kind.TIME, Kind.TEXT):
        name, kind = table.heading.names[column], table.kinds[column]
        is_headed = says(DURATION, name) and not unit_in(name)
        if column in used or not (is_headed or (kind is Kind.TEXT and _may_tell(table, column))):
            continue
        cells = table.cells(column).tolist()
        distinct = set(cells)
        if not 1 < len(distinct) <= _MOST_KINDS_OF_ROW:
            continue
        seconds = {cell: _seconds_in(cell, kind) for cell in distinct}
        if not any(seconds.values()) or len(times := np.unique(stamps[known])) < 2:
            continue
        distances = times[1:] - times[:-1]
        stated = _fitted(
            np.array([seconds[cell] for cell in cells])[known], commonest(distances), kind
        )
        if stated is not None:
            lengths = np.zeros(len(table), dtype=np.int64)
            lengths[known] = stated
            return lengths
    return None


def _may_tell(table: ReadingsTable, column: int) -> bool:
    """A quick look at a column of text: does it hold lengths, or nearly always the same word?"""
    seen = sample(table.cells(column))
    usual, count = Counter(seen).most_common(1)[0]
    is_plain = count > 0.7 * len(seen) and bool((table.cells(column) != usual).any())
    return is_plain or any(_seconds_in(cell, Kind.TEXT) for cell in set(seen))


def _fitted(stated: Floats, step: int, kind: Kind) -> Ints | None:
    """The figures as seconds, if they fit the stamps: most are the step, or few are anything."""
    distinct, counts = np.unique(stated, return_counts=True)
    usual = distinct[counts.argmax()]
    if kind is Kind.TEXT and not usual:
        is_total = stated >= _DAY
        is_rare = 0 < is_total.mean() <= _SHARE_OF_TOTALS
        return is_total * UNSTATED_PERIOD_SECONDS if is_rare else None
    # A bare number may be seconds, minutes or hours.
    for size in (1, 60, HOUR) if kind is Kind.NUMBER else (1,):
        if round(usual * size) == step <= HOUR:
            return np.rint(stated * size).astype(np.int64)
    return None


def _seconds_in(cell: str, kind: Kind) -> float:
    """Such as PT15M, P1M, "15 min", 01:00:00 or "Daily total". 0 for anything else."""
    text = words(cell)
    if re.fullmatch(r"\d{1,9}([.,]\d+)?", text):
        return float(text.replace(",", ".")) if kind is Kind.NUMBER else 0
    if clock := re.fullmatch(r"(\d{1,4}):(\d\d)(?::(\d\d))?", text):
        return int(clock[1]) * HOUR + int(clock[2]) * 60 + int(clock[3] or 0)
    if re.fullmatch(_SUM, text):
        return _DAY
    text = re.sub(r"^p(\d+)m$", r"\1 month", text)
    text = re.sub(rf"^pt?(?=\d)|^{_SUM} ?| ?{_SUM}$", "", text)
    for names, size in _SECONDS_OF_WORDS.items():
        # A letter alone is a status, such as W or D.
        if len(text) > text.isascii() and (
            length := re.fullmatch(rf"(\d{{0,6}})[ -]?(?:{names})", text)
        ):
            return int(length[1] or 1) * size
    return 0
