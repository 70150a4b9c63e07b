"""From bills as they were written to a billed year, or else to one list of all that is wrong."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputPath, Problem, Problems
from peakbook.studies.estimate.amounts import DecimalMark, is_blank, marks_for, read_amount
from peakbook.studies.estimate.billed_year import BilledYear, days_in, looks_like_a_running_total
from peakbook.studies.estimate.periods import BillPeriod, month_name, read_periods

BILLS: InputPath = ("estimate", "bills")
# Bills that name no year are laid on this one's calendar.
UNDATED_YEAR = 2025
_PERIOD_DAYS = range(24, 39)
_LEAST_MEAN_KW = 1.0
_LEAST_LOAD_FACTOR = 0.01
# A month with so many times the usual one's energy or peak is worth a second look.
_ODD_FACTOR = 4
# A last bill below this share of every other one may have been read before its month was over.
_PART_MONTH = 2 / 3


class WrittenCell(NamedTuple):
    value: object
    where: str
    path: InputPath = ()


class WrittenBill(NamedTuple):
    month: WrittenCell
    kwh: WrittenCell
    peak_kw: WrittenCell


@dataclass(frozen=True)
class WrittenBills:
    """`where` and `path` name them all. The units are those of cells that name none."""

    rows: Sequence[WrittenBill]
    where: str
    path: InputPath = BILLS
    energy_unit: str = "kWh"
    power_unit: str = "kW"
    decimal_mark: DecimalMark | None = None
    warnings: list[str] = field(default_factory=list)


class ReadBill(NamedTuple):
    period: BillPeriod
    kwh: float
    peak_kw: float


def read_bills(written: WrittenBills) -> tuple[list[ReadBill], BilledYear]:
    """Every bill in its own order, and the last twelve as a year. Raises an InputError."""
    return _BillReader(written).read()


class _BillReader:
    def __init__(self, written: WrittenBills) -> None:
        self._written, self._rows = written, written.rows
        self._problems, self._warnings = Problems(), list(written.warnings)

    def read(self) -> tuple[list[ReadBill], BilledYear]:
        periods = self._periods()
        months, days = self._months_and_days(periods)
        kwh, peak_kw = self._amounts()
        self._check_months(months, is_dated=any(each and each.year for each in periods))
        self._check_powers(kwh, peak_kw, days)
        self._problems.raise_if_any()
        kept = sorted(months, key=months.__getitem__)[-12:]
        calendar = np.array([months[row] for row in kept], "datetime64[M]")
        labels = [str(p) if p and p.last_day else str(p and p._replace(day=None)) for p in periods]
        if len(self._rows) > 12:
            self._warnings.append(
                f"Of {len(self._rows)} bills the last twelve are used, from {labels[kept[0]]} on."
            )
        self._warn_of_odd_months([labels[row] for row in kept], kwh[kept], peak_kw[kept])
        year = BilledYear(
            calendar[0],
            kwh[kept] * (days_in(calendar) / days[kept]),
            peak_kw[kept],
            tuple(labels[row] for row in kept),
            kwh[kept],
            tuple(self._warnings),
        )
        return list(map(ReadBill, filter(None, periods), kwh.tolist(), peak_kw.tolist())), year

    def _add(self, cell: WrittenCell, message: str, remedy: str = "") -> None:
        self._problems.add(cell.where, message, remedy, cell.path)

    def _add_for_all(self, message: str, remedy: str) -> None:
        self._problems.found.append(
            Problem(self._written.where, message, remedy, self._written.path)
        )

    def _periods(self) -> list[BillPeriod | None]:
        cells = [row.month for row in self._rows]
        if all(is_blank(cell.value) for cell in cells):
            if len(cells) != 12:
                message = f"There are {len(cells)} bills, and they name no months."
                self._add_for_all(message, "Give twelve, from January to December.")
                return [None] * len(cells)
            self._warnings.append("The bills name no months, so the first is taken as January.")
            return [BillPeriod(None, month) for month in range(1, 13)]
        texts = ["" if is_blank(cell.value) else _as_text(cell.value) for cell in cells]
        periods = read_periods(texts)
        has_years = any(each and each.year for each in periods)
        has_spans = any(each and each.last_day for each in periods)
        for row, (cell, text, period) in enumerate(zip(cells, texts, periods, strict=True)):
            if period is None:
                message = f'"{text}" is not a month.' if text else "This bill has no month."
                self._add(cell, message, "Type one such as 2025-03 or March.")
                continue
            if has_spans and not period.last_day:
                message = f'Other bills run from one date to another, but "{text}" does not.'
                self._add(cell, message, "Type both dates, as in 2025-03-15 to 2025-04-14.")
            elif has_years and not period.year:
                message = f'Other bills name their year, but "{text}" does not.'
                self._add(cell, message, "Give every month its year, or none.")
            else:
                continue
            periods[row] = None
        return periods

    def _months_and_days(self, periods: list[BillPeriod | None]) -> tuple[dict[int, int], Floats]:
        """By row: its calendar month, counted from 1970, if it has one; and the days it bills."""
        known = {row: each for row, each in enumerate(periods) if each}
        days = np.full(len(periods), 31.0)
        if any(each.last_day for each in known.values()):
            return self._months_of_spans(known, days), days
        months = {
            row: 12 * ((each.year or UNDATED_YEAR) - 1970) + each.month - 1
            for row, each in known.items()
        }
        days[list(months)] = days_in(np.array(list(months.values()), "datetime64[M]"))
        if any(each.day and 1 < each.day.day < days[row] for row, each in known.items()):
            self._warnings.append(
                "Each bill is taken as that of the calendar month in which its date lies. If it is "
                "for another period, give both dates, as in 2025-03-15 to 2025-04-14."
            )
        return months, days

    def _months_of_spans(self, known: dict[int, BillPeriod], days: Floats) -> dict[int, int]:
        """Bills in a row get months in a row, as a middle near the 1st could fall either way."""
        rows = sorted(known, key=lambda row: str(known[row].day))
        first = np.array([known[row].day for row in rows], "datetime64[D]")
        end = np.array([known[row].last_day for row in rows], "datetime64[D]")
        # A bill ends either on its last day, or on the day of the reading that opens the next.
        if np.sum(first[1:] == end[:-1]) <= len(rows) / 2:
            end += 1
        lengths = (end - first).astype(np.int64)
        for at, row in enumerate(rows):
            if lengths[at] not in _PERIOD_DAYS:
                message = f"This bill runs for {lengths[at]} days, which is not about a month."
                self._add(self._rows[row].month, message, "Check its dates. Only monthly bills do.")
            else:
                days[row] = lengths[at]
        gaps = (first[1:] - end[:-1]).astype(np.int64)
        for (before, row), gap in zip(pairwise(rows), gaps, strict=True):
            if abs(gap) > 1:
                fault = f"leaves {gap} days after" if gap > 0 else f"shares {-gap} days with"
                message = f"This bill {fault} that of {known[before]}."
                self._add(self._rows[row].month, message, "Give bills that follow one another.")
        middles = (first + lengths // 2).astype("datetime64[M]").astype(np.int64)
        opening = int(np.sort(middles - np.arange(len(rows)))[len(rows) // 2])
        if (first != first.astype("datetime64[M]")).any() or (end != end.astype("<M8[M]")).any():
            self._warnings.append(
                "The bills are not for calendar months. Each stands for the month that it mostly "
                "lies in, with its own peak and its own kWh a day."
            )
        return {row: opening + at for at, row in enumerate(rows)}

    def _check_months(self, months: dict[int, int], *, is_dated: bool) -> None:
        def named(month: int) -> str:
            return month_name(month % 12 + 1) + f" {1970 + month // 12}" * is_dated

        first_row: dict[int, int] = {}
        for row, month in months.items():
            if first_row.setdefault(month, row) != row:
                other = self._rows[first_row[month]].month.where.removesuffix(", month")
                remedy = "Correct the month. If two bills share it, add their kWh in one row."
                self._add(self._rows[row].month, f"{named(month)} is also in {other}.", remedy)
        if not months:
            return
        last = max(months.values()) if is_dated else 12 * (UNDATED_YEAR - 1970) + 11
        if len(self._rows) <= 12 and is_dated:
            # The year that holds most of them, so that one mistyped year is one problem.
            ends = sorted({month + later for month in first_row for later in (0, 11)})
            held = {end: sum(0 <= end - month < 12 for month in first_row) for end in ends}
            *others, last = (end for end in ends if held[end] == max(held.values()))
            # Months that are missing at one end could as well be missing at the other.
            is_dated = not others
        if missing := [named(each) for each in range(last - 11, last + 1) if each not in first_row]:
            remedy = "Give twelve months in a row. They may start in any month."
            self._add_for_all(f"There is no bill for {', '.join(missing)}.", remedy)

    def _amounts(self) -> tuple[Floats, Floats]:
        written = self._written
        cells = [cell.value for row in self._rows for cell in row[1:]]
        marks = marks_for(cells, written.decimal_mark)
        kwh, peak_kw = np.full((2, len(self._rows)), np.nan)
        for at, row in enumerate(self._rows):
            if is_blank(row.kwh.value):
                self._add(row.kwh, "This bill has no kWh.", "Fill it in. Only a peak may be empty.")
            columns = (
                (kwh, row.kwh, written.energy_unit),
                (peak_kw, row.peak_kw, written.power_unit),
            )
            for values, cell, unit in columns:
                try:
                    values[at] = read_amount(cell.value, marks, unit)
                except ValueError as error:
                    self._add(cell, str(error))
        return kwh, peak_kw

    def _check_powers(self, kwh: Floats, peak_kw: Floats, days: Floats) -> None:
        mean_kw = kwh / (24 * days)
        both = np.flatnonzero((kwh > 0) & (peak_kw > 0))
        if len(both) and np.median(peak_kw[both] / kwh[both]) > 24:
            message = "The peaks are far larger than the kWh, so the two seem to be swapped."
            self._add_for_all(message, "Put the energy under kWh, and the peak under kW.")
            return
        units = "Is the energy in MWh, a thousands mark read as a decimal point, or a peak in W?"
        if len(both) > 1 and np.median(mean_kw[both] / peak_kw[both]) < _LEAST_LOAD_FACTOR:
            self._add_for_all("The peaks are over 100 times the mean power.", units)
            return
        if np.isfinite(kwh).all() and mean_kw.max(initial=0) < _LEAST_MEAN_KW:
            message = f"No month has more than {kwh.max(initial=0):,g} kWh, too little for a site."
            self._add_for_all(message, "If these are MWh, multiply them by 1,000.")
            return
        for row, energy, mean, peak in zip(self._rows, kwh, mean_kw, peak_kw, strict=True):
            if peak < mean * (1 - 1e-9):
                message = (
                    f"A peak of {peak:,.6g} kW is below the month's mean power: {energy:,.0f} kWh "
                    f"are {mean:,.6g} kW at all hours."
                )
                self._add(row.peak_kw, message, "Check both. Leave an unknown peak empty.")
            elif peak > energy:
                message = (
                    f"A peak of {peak:,.6g} kW would use the {energy:,.6g} kWh within an hour."
                )
                self._add(row.peak_kw, message, "Check both. Leave an unknown peak empty.")

    def _warn_of_odd_months(self, labels: list[str], kwh: Floats, peak_kw: Floats) -> None:
        for values, unit in ((kwh, "kWh"), (peak_kw, "kW")):
            known = values[np.isfinite(values)]
            usual = np.median(known) if len(known) else np.nan
            is_odd = (values > _ODD_FACTOR * usual) | (values < usual / _ODD_FACTOR)
            if odd := [
                f"{values[at]:,.0f} {unit} in {labels[at]}" for at in np.flatnonzero(is_odd)
            ]:
                self._warnings.append(
                    f"Check {', '.join(odd)}: the usual month has {usual:,.0f} {unit}."
                )
        if kwh[-1] < _PART_MONTH * kwh[:-1].min():
            self._warnings.append(
                f"The last bill, {labels[-1]}, is far below all others. If it is for part of a "
                "month, give the same month of the year before in its place."
            )
        if looks_like_a_running_total(kwh):
            self._warnings.append(
                "The kWh rise in every month. If they are the meter's running total, this estimate "
                "is wrong: give what each month used."
            )
        if (np.isfinite(peak_kw)).sum() > 1 and np.sum(peak_kw == np.nanmax(peak_kw)) > 3:
            self._warnings.append(
                f"Several months have the same peak of {np.nanmax(peak_kw):,.0f} kW. If that is a "
                "contracted or carried-over demand, give the measured peaks or leave them empty."
            )


def _as_text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()
