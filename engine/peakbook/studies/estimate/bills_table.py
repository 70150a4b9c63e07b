"""Finding the months, the energy and the peaks in a table, whether they run down or across."""

import re
from collections.abc import Container
from dataclasses import replace
from statistics import median

from peakbook.errors import InputError, InputPath, Problem
from peakbook.meter.table.grid import Grid
from peakbook.meter.vocabulary import DATE_PARTS, is_energy, says, unit_in, words
from peakbook.studies.estimate import amounts
from peakbook.studies.estimate.amounts import DecimalMark
from peakbook.studies.estimate.bill_columns import choose_columns
from peakbook.studies.estimate.bill_headings import BillColumn
from peakbook.studies.estimate.bills import WrittenBill, WrittenBills, WrittenCell
from peakbook.studies.estimate.month_columns import OF_INVOICE, MonthColumn, choose_month
from peakbook.studies.estimate.periods import BillPeriod, read_periods

FILE: InputPath = ("estimate", "bills_file")
_FEWEST_MONTHS = 3
_OF_TIME = re.compile(r"\b(month|monat|mois|mese?|maand|dat[eua]m?|fecha|period\w*|zeitraum)\b|月")
_SUMMING_UP = re.compile(
    r"tota|gesamt|\bsu[m]+[ae]?\b|\bsomm?[ae]?\b|合计|总计|\b(year|annu|anual|jahr|ann[eo]|ano\b|jaar)"
    r"|\b(q[1-4]|quart|trimest|average|mean|mittel|durchschn|moyenne|media|gemiddeld|max|min)"
)
_ONLY_A_UNIT = re.compile(
    r"(in |en )?[(\[]?[km]?(wh?|va|varh?)[)\]]?|[(\[]?(eur|usd|gbp|[€$£])[)\]]?"
)


def bills_in(grid: Grid, decimal_mark: DecimalMark | None) -> WrittenBills | None:
    """None if the grid holds nothing like bills. If they cannot be told apart, an InputError."""
    if not len(grid):
        return None
    tables = [_BillTable(each) for each in (grid, grid.transposed())]
    best = max(tables, key=lambda table: (bool(table.months), len(table.rows)))
    return best.written(decimal_mark) if len(best.rows) >= _FEWEST_MONTHS else None


class _BillTable:
    """A grid, read with a bill in each row."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._text: list[list[str]] = grid.text.tolist()
        periods = [self._periods_in(column) for column in range(grid.width)]
        most = max(map(len, periods))
        # By column, those that have a period in most of the rows.
        self.months = {
            column: found
            for column, found in enumerate(periods)
            if len(found) >= max(_FEWEST_MONTHS, most / 2)
        }
        self.rows = self._dated_rows() if self.months else self._undated_rows()

    def written(self, decimal_mark: DecimalMark | None) -> WrittenBills | None:
        grid = self._grid
        if not any(self._has_amounts(row, self.months) for row in self.rows):
            return None
        written = WrittenBills([], grid.name, FILE, decimal_mark=decimal_mark)
        dating = self._dating_columns(written)
        columns = [
            BillColumn(self._heading(column), [self._cell(row, column) for row in self.rows])
            for column in range(grid.width)
            if column not in {*self.months, *dating}
            and any(amounts.is_amount(self._text[row][column]) for row in self.rows)
        ]
        if not columns:
            return None
        self._refuse_split_numbers(columns)
        self._refuse_a_second_block()
        empty = [WrittenCell(None, grid.place(row, 0), FILE) for row in self.rows]
        written, kwh, peak_kw = choose_columns(columns, self._notes(columns), written)
        if grid.delimiter == "," and written.energy_unit == "kWh" and not decimal_mark:
            # A file that is parted by commas has them in its numbers only between thousands.
            cells = [cell.value for cell in (*kwh, *peak_kw)]
            has_commas = any("," in str(each) for each in cells)
            if has_commas and "." in amounts.marks_for(cells, None):
                written = replace(written, decimal_mark="point")
        months = self._month_cells(dating) if dating else empty
        return replace(written, rows=list(map(WrittenBill, months, kwh, peak_kw or empty)))

    def _periods_in(self, column: int) -> dict[int, BillPeriod]:
        """By row. A bare number counts only under a heading such as "Month", or as 1 to 12."""
        cells = [row[column] for row in self._text]
        found = {row: each for row, each in enumerate(read_periods(cells)) if each}
        bare = [row for row in found if amounts.is_amount(cells[row])]
        if bare and len(bare) > len(found) / 2:
            heading = cells[bare[0] - 1] if bare[0] else ""
            counts_months = {cells[row].lstrip("0") for row in bare} == set(map(str, range(1, 13)))
            is_headed = says(_OF_TIME, heading) and not unit_in(heading)
            return found if is_headed or (counts_months and heading in ("", "index")) else {}
        return {row: each for row, each in found.items() if row not in bare}

    def _dated_rows(self) -> list[int]:
        """Those with a month. One between them with numbers is kept too, so that it is refused."""
        dated = {row for found in self.months.values() for row in found}
        # A title may be a date, and a list may go on into months that are yet to come.
        filled = {row for row in dated if self._has_amounts(row, self.months)}
        ends = filled if len(filled) >= 12 else dated
        return [
            row
            for row in range(min(ends), max(ends) + 1)
            if row in dated or (self._has_amounts(row) and not self._sums_up(row))
        ]

    def _undated_rows(self) -> list[int]:
        for top, cells in enumerate(self._text):
            if any(is_energy(unit_in(cell) or "") for cell in cells) and not self._has_amounts(top):
                below = range(top + 1, len(self._text))
                rows = [row for row in below if self._has_amounts(row) and not self._sums_up(row)]
                # Other text may be months in a language that is not known, and in any order.
                is_bare = all(
                    amounts.is_amount(cell) or amounts.is_blank(cell)
                    for row in rows
                    for cell in self._text[row]
                )
                return rows if is_bare else []
        return []

    def _has_amounts(self, row: int, but_for: Container[int] = ()) -> bool:
        cells = enumerate(self._text[row])
        return any(amounts.is_amount(cell) for column, cell in cells if column not in but_for)

    def _sums_up(self, row: int) -> bool:
        return any(says(_SUMMING_UP, cell) for cell in self._text[row])

    def _heading(self, column: int) -> str:
        """The text above a column. A unit or an empty cell takes the row above too."""
        above = [row for row in range(self.rows[0]) if not self._is_like_a_bill(row)]
        cells = [self._text[row][column] for row in above[-2:]]
        # Above a row of headings stands a title, which fills fewer cells.
        is_full = len(cells) == 2 and all(self._text[above[-2]][1:])
        if cells and cells[-1] and not (is_full or _ONLY_A_UNIT.fullmatch(words(cells[-1]))):
            return cells[-1]
        return " ".join(filter(None, cells))

    def _is_like_a_bill(self, row: int) -> bool:
        """As a total above the months is, or a first month that is misspelt. Years are headings."""
        if any(_OF_TIME.fullmatch(words(self._text[row][column])) for column in self.months):
            return False
        cells = [e for e in self._text[row] if not re.fullmatch(r"20\d\d( [kM]Wh?)?", e)]
        return any(map(amounts.is_amount, cells))

    def _notes(self, columns: list[BillColumn]) -> list[str]:
        """The titles and footnotes."""
        around = (cells for row, cells in enumerate(self._text) if row not in self.rows)
        texts = dict.fromkeys(cell for cells in around for cell in cells if cell)
        return [text for text in texts if not any(text in each.heading for each in columns)]

    def _cell(self, row: int, column: int) -> WrittenCell:
        text, typed = self._text[row][column], self._grid.typed
        is_number = typed is not None and typed[row, column] and amounts.is_amount(text)
        return WrittenCell(float(text) if is_number else text, self._grid.place(row, column), FILE)

    def _dating_columns(self, written: WrittenBills) -> list[int]:
        """A first and a last day, or else the month and any column for its year."""
        for first, opening in self.months.items():
            for last, closing in self.months.items():
                days = [
                    (ends.day - opens.day).days
                    for row, opens in opening.items()
                    if opens.day and (ends := closing.get(row)) and ends.day
                ]
                is_next = last == first + 1 and not says(OF_INVOICE, self._heading(last))
                if days and is_next and 24 <= median(days) <= 100:
                    return [first, last]
        found = list(map(self._month_column, self.months))
        month = [choose_month(found, written).at] if found else []
        if month and not any(each.year for each in self.months[month[0]].values()):
            for column in range(self._grid.width):
                cells = [self._text[row][column] for row in self.rows]
                heading = self._heading(column)
                is_headed = not heading or says(DATE_PARTS["year"], heading)
                if is_headed and cells[0] and all(re.fullmatch(r"(20\d\d)?", c) for c in cells):
                    return [*month, column]
        return month

    def _month_column(self, at: int) -> MonthColumn:
        periods = {row: each for row, each in self.months[at].items() if row in self.rows}
        is_numbered = all(re.fullmatch(r"\d\d?", self._text[row][at]) for row in periods)
        return MonthColumn(at, self._heading(at), periods, is_numbered)

    def _month_cells(self, dating: list[int]) -> list[WrittenCell]:
        cells, second = [], ""
        is_span = dating[-1] in self.months
        for row in self.rows:
            text = self._text[row][dating[0]]
            if len(dating) > 1:
                # A year is often written only beside its first month.
                second = self._text[row][dating[1]] or ("" if is_span else second)
                text = f"{text}{' to ' if is_span else ' '}{second}"
            cells.append(WrittenCell(text, self._grid.place(row, dating[0]), FILE))
        return cells

    def _refuse_a_second_block(self) -> None:
        """Only the first headings are read. A page break may repeat them, but nothing else."""
        headings = [cells for cells in self._text[: self.rows[0]] if any(cells)][-1:]
        for row in range(self.rows[0], self.rows[-1]):
            texts = [each for each in self._text[row] if not amounts.is_blank(each)]
            is_total = self._sums_up(row) and self._is_like_a_bill(row)
            if texts and not (row in self.rows or is_total or self._text[row] in headings):
                message = (
                    f'"{texts[0]}" seems to begin another table, which may be of other things.'
                )
                remedy = "Keep only the site's electricity, under one set of headings."
                raise InputError(Problem(self._grid.place(row, 0), message, remedy, FILE))

    def _refuse_split_numbers(self, columns: list[BillColumn]) -> None:
        if self._grid.delimiter == "," and columns[0].heading and not columns[-1].heading:
            where = next(cell.where for cell in columns[-1].cells if cell.value)
            message = "This has more numbers than there are headings. Does a comma split a number?"
            remedy = "Take the commas out of the numbers, or give each column a heading."
            raise InputError(Problem(where, message, remedy, FILE))
