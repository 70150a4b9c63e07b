"""Random series, written in random layouts, are read back as they were.

Each file also has a random mix of the things that real exports put among their readings.
Set PEAKBOOK_SEEDS to try more of them.
"""

import os
import random
from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pytest

from peakbook.meter.reader import read_rows, rows_of
from support.meter_files import assert_holds, later, moments, powers, read

# Time, import and export, with an encoding that can hold them.
LANGUAGES = [
    ("Time", "Import", "Export", "utf-8-sig"),
    ("Zeit", "Bezug", "Rücklieferung", "cp1252"),
    ("Horodate", "Énergie soutirée", "Énergie injectée", "cp1252"),
    ("Fecha", "Consumo", "Excedentes", "utf-16"),
    ("Data", "Prelievo", "Immissione", "utf-8"),
    ("Tijdstip", "Afname", "Injectie", "latin-1"),
    ("Data", "Consumo", "Injeção", "utf-8"),
    ("时间", "正向有功", "反向有功", "gbk"),
]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y", "%Y/%m/%d"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
FIRST_DAYS = ["2024-02-27", "2023-12-30", "2024-03-30", "2024-10-26", "2024-03-09", "2024-11-02"]
ZONES = ["UTC", "Europe/Berlin", "Europe/London", "America/New_York"]
KINDS = ["totals", "status", "finer", "records", "#N/A", "no year", "net", "zeros"]
# How many of each unit one kW is, or one kWh.
PER_KW = {"W": 1e3, "kW": 1, "MW": 1e-3}
PER_KWH = {"Wh": 1e3, "kWh": 1, "MWh": 1e-3, "J": 3.6e6, "kJ": 3600, "MJ": 3.6}
SEEDS = int(os.environ.get("PEAKBOOK_SEEDS", 100))


class Row(NamedTuple):
    start: object
    minutes: int
    drawn_kw: float
    fed_kw: float
    is_total: bool = False


class Layout:
    def __init__(self, chance, minutes, kinds):
        self.chance, self.minutes, self.kinds = chance, minutes, kinds
        self.time, self.drawn, self.fed, self.encoding = chance.choice(LANGUAGES)
        self.delimiter, self.mark = chance.choice([";,", ";.", ",.", ",,", "\t.", "\t,", "|."])
        self.unit = chance.choice([*PER_KW, *PER_KWH])
        self.forms = chance.choice(DATES), chance.choice(TIMES)
        self.is_grouped, self.is_quoted, self.is_split = (chance.random() < 0.3 for _ in range(3))
        self.stamps = chance.choice(["start", "end", "24:00", "both", "period", "offset"])
        if "no year" in kinds:
            self.forms = chance.choice(["%m/%d ", "%d.%m.", "%d-%b", "%b %d"]), "%H:%M:%S"
            self.is_split, self.stamps = False, chance.choice(["start", "end", "24:00"])
        self.gives_ends = self.stamps in ("both", "period")

    def number(self, power_kw, minutes):
        if np.isnan(power_kw):
            return self.chance.choice(["#N/A", "#NV", "#N/D", "#N/B"])
        value = power_kw * (PER_KW.get(self.unit) or PER_KWH[self.unit] * minutes / 60)
        text = f"{value:{',' * self.is_grouped}.14f}"
        return text.translate(str.maketrans(".,", ",.")) if self.mark == "," else text

    def moment(self, moment):
        cells = [f"{moment:{form}}" for form in self.forms]
        if self.stamps == "24:00" and moment.hour == moment.minute == 0:
            cells = [f"{moment - timedelta(days=1):{self.forms[0]}}", "24:00"]
        return cells if self.is_split and self.stamps != "period" else [" ".join(cells)]

    def when(self, row):
        opening, closing = self.moment(row.start), self.moment(later(row.start, row.minutes))
        return {
            "start": opening,
            "both": opening + closing,
            "period": [f"{opening[0]} - {closing[0]}"],
            "offset": [row.start.isoformat()],
        }.get(self.stamps, closing)

    def with_finer_stretch(self, rows):
        """Some intervals at the head, the tail or the middle, in uneven parts of the same mean."""
        parts = self.chance.choice([n for n in (3, 4, 5, 10, 15) if self.minutes % n == 0])
        count, length = self.chance.randint(2, 4), self.minutes // parts
        first = self.chance.choice([0, 12 * 60 // self.minutes, len(rows) - count])
        finer = [
            Row(later(row.start, part * length), length, row.drawn_kw * weight, row.fed_kw * weight)
            for row in rows[first : first + count]
            for part, weight in enumerate(np.linspace(0.5, 1.5, parts))
        ]
        return [*rows[:first], *finer, *rows[first + count :]]

    def with_totals(self, rows):
        """A total for each day, before it, after it or at the end of the file."""
        days = [list(day) for _, day in groupby(rows, lambda row: row.start.date())]
        totals = []
        for day in days:
            minutes = sum(row.minutes for row in day)
            weights = [row.minutes / minutes if self.unit in PER_KWH else 1 for row in day]
            sums = (np.nansum([row[at] for row in day] * np.array(weights)) for at in (2, 3))
            totals.append(Row(day[0].start, minutes, *sums, is_total=True))
        place = self.chance.choice(["before", "after", "end"])
        if place == "end":
            return rows + totals
        pairs = zip(days, totals, strict=True)
        return [
            r for day, sum in pairs for r in ([sum, *day] if place == "before" else [*day, sum])
        ]

    def table(self, rows):
        times = [self.time] * len(self.when(rows[0]))
        if self.stamps == "both":
            times = ["From"] * (len(times) // 2) + ["To"] * (len(times) // 2)
        ways = {self.drawn: lambda row: row.drawn_kw}
        if any(row.fed_kw for row in rows):
            ways[self.fed] = lambda row: row.fed_kw
            if "net" in self.kinds:
                ways["Net"] = lambda row: row.drawn_kw - row.fed_kw
        rows = rows[:: self.chance.choice([1, 1, -1])]
        arrangement = self.chance.choice(["columns", "rows", "blocks"])
        lead, kind = (["Record"], ["DET"]) if "records" in self.kinds else ([], [])
        flags = ["Status"]
        if "status" in self.kinds:
            flags = [f"Status {self.fed}", f"Status {self.drawn}", "Block"]
        code = self.chance.choice(["1.5.259", "2.8.0", "Estimated", "W"])

        def cell(way, row):
            return self.number(ways[way](row), row.minutes)

        def flagged(row):
            if "status" not in self.kinds:
                return ["W"]
            is_out = row.start.hour == 9 and not row.fed_kw
            return [
                "Missing" * is_out,
                code * (row.start.hour in (6, 7)),
                f"B{row.start.hour // 8}",
            ]

        if arrangement == "columns":
            yield [*lead, *times, *(f"{way} [{self.unit}]" for way in ways), *flags]
            for row in rows:
                yield [*kind, *self.when(row), *(cell(way, row) for way in ways), *flagged(row)]
        elif arrangement == "rows":
            yield [*lead, *times, "Register", "Value", "Unit", "Status"]
            for row in rows:
                for way in ways:
                    status = flagged(row)[-2:][0]
                    yield [*kind, *self.when(row), way, cell(way, row), self.unit, status]
        for way in ways if arrangement == "blocks" else ():
            yield [*lead, *times, f"{way} ({self.unit})"]
            yield from ([*kind, *self.when(row), cell(way, row)] for row in rows)

    def text(self, starts, drawn_kw, fed_kw):
        series = [
            Row(t, self.minutes, *kw) for t, *kw in zip(starts, drawn_kw, fed_kw, strict=True)
        ]
        ends = series[0], series[-1]
        if "finer" in self.kinds:
            series = self.with_finer_stretch(series)
        rows = list(self.table(self.with_totals(series) if "totals" in self.kinds else series))
        if "records" in self.kinds:
            count = str(len(rows))
            rows.insert(self.chance.randint(0, 1), ["HDR", *self.when(ends[0]), count])
            rows.append(["TRL", *self.chance.choice([self.when(ends[1]), []]), count, "987654"])
        if self.chance.random() < 0.5:
            rows[:0] = [["Synthetic site"], ["Customer", "4711"], ["Printed", "2025-01-14"], []]
        if self.chance.random() < 0.3:
            rows += [[], ["Total", *[""] * (len(rows[-2]) - 2), self.number(123456.0, 60)]]
        if self.chance.random() < 0.3:
            rows.insert(len(rows) // 2, [""] * 3)
        quoted = (
            [f'"{c}"' if self.is_quoted or self.delimiter in c else c for c in row] for row in rows
        )
        return self.chance.choice(["\n", "\r\n", "\r"]).join(map(self.delimiter.join, quoted))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_series_in_random_layouts(tmp_path, seed):
    chance = random.Random(seed)
    minutes = chance.choice([5, 10, 15, 15, 30, 60])
    starts = moments(chance.choice(FIRST_DAYS), chance.randint(3, 4), minutes, chance.choice(ZONES))
    drawn_kw, fed_kw = (
        powers(len(starts), seed),
        powers(len(starts), seed + 1) * chance.randint(0, 1),
    )
    kinds = {kind for kind in KINDS if chance.random() < 0.3}
    if "zeros" in kinds:
        # No clock skips an hour at 04:00, and none on the first day.
        day, hour = chance.choice([(0, 1), (0, 2), (1, 4)])
        day = starts[0].date() + timedelta(days=day)
        is_off = np.array([(t.date(), t.hour) == (day, hour) for t in starts])
        drawn_kw[is_off] = fed_kw[is_off] = 0
    written_kw, gap = drawn_kw.copy(), 18 * 60 // minutes
    if has_gap := "#N/A" in kinds and not fed_kw.any():
        written_kw[gap], drawn_kw[gap] = np.nan, (drawn_kw[gap - 1] + drawn_kw[gap + 1]) / 2
    layout = Layout(chance, minutes, kinds)
    options = {"start": f"{starts[0]:%Y-%m-%d}"} if "no year" in kinds else {}
    load = read(tmp_path, layout.text(starts, written_kw, fed_kw), layout.encoding, **options)
    if layout.stamps in ("end", "24:00") and minutes == 60:
        # An hourly end stamp does not show which hour of the night the clocks changed in.
        assert len(load) == len(starts) and load.starts[0] == starts[0].replace(tzinfo=None)
        starts = load.starts.tolist()
    assert_holds(load, starts, drawn_kw, fed_kw)
    assert any("#N" in warning for warning in load.warnings) == has_gap
    again = read_rows(rows_of(load))
    assert (again.starts == load.starts).all() and (again.net_kw == load.net_kw).all()
