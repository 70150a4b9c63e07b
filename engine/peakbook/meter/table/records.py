"""Header and trailer records: rows that frame the readings, and that may look like one."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from peakbook.arrays import Bools, Ints
from peakbook.meter.table.row_times import Timing
from peakbook.meter.table.structure import RECORD_TYPE, Kind, ReadingsTable, find_table, kind_of
from peakbook.meter.timing.clock_changes import HOUR
from peakbook.meter.vocabulary import QUALITY, says
from peakbook.text.words import counted

_ROWS_COMPARED = 24
_MOST_RECORDS = 200
_MOST_AT_AN_END = 3
_DETAIL, _FRAMING = re.compile(r"(?i)d|dt|det|dtl|data|detail"), re.compile(r"(?i)h|hd|t|tr|f")
_CODE = re.compile(r"[A-Za-z0-9]{1,8}")
# What a cell is, and what the rest of its column is.
_REMARK = (Kind.TEXT, Kind.BLANK)
_HARMLESS = ((Kind.BLANK, Kind.NUMBER), _REMARK, (Kind.TEXT, Kind.NUMBER))


def without_typed_records(table: ReadingsTable) -> tuple[ReadingsTable, tuple[str, ...]]:
    """The table without the rows whose first cell gives another type than the readings have.

    Such a row becomes one cell of text. Between readings, it then heads a block like any title.
    """
    if table.grid.width < 3 or len(table) < _ROWS_COMPARED // 2 or table.grid.is_transposed:
        return table, ()
    body = _body(table, np.arange(len(table)))
    usual, count = Counter(cells[0] for cells in body).most_common(1)[0]
    is_typed = count > 0.8 * len(body) and _CODE.fullmatch(usual)
    if not is_typed or says(QUALITY, table.heading.names[0]):
        return table, ()
    others = np.flatnonzero(table.cells(0) != usual)
    body = [cells for cells in body if cells[0] == usual]
    if not 0 < len(others) <= max(_MOST_RECORDS, 0.1 * len(table)):
        return table, ()
    forms, counts = _forms(body), Counter(table.cells(0)[others].tolist())
    rows = [
        row
        for row in (table.first + others).tolist()
        if Kind.NUMBER in map(kind_of, cells := table.grid.row(row))
        and (
            _is_record(cells, forms, counts)
            or (_DETAIL.fullmatch(usual) and _frames_details(table, row))
            or (counts[cells[0]] == 1 and _counts_the_rows(table, row, len(others)))
        )
    ]
    if not rows:
        return table, ()
    text = table.grid.text.copy()
    for row in rows:
        text[row] = [" ".join(filter(None, table.grid.row(row))), *[""] * (table.grid.width - 1)]
    first = next(row for row in range(table.first, len(text)) if row not in rows)
    grid = replace(table.grid, text=text, first_reading=first)
    return find_table(grid, table.options), (_note(len(rows)),)


def without_odd_ends(table: ReadingsTable, timing: Timing) -> Timing:
    """The timing without first and last rows that differ in form, and are out of turn in time."""
    rows = np.flatnonzero(timing.known)
    if len(rows) < _ROWS_COMPARED // 2 or timing.is_daily or not timing.columns:
        return timing
    odd = []
    for end in (rows[: 4 * _ROWS_COMPARED], rows[: -4 * _ROWS_COMPARED : -1]):
        distances = np.abs(np.diff(timing.stamps[end]))
        in_turn: Bools = (distances <= HOUR) & ((distances > 0) | ((distances == 0).mean() > 0.2))
        for at, row in enumerate(end[:_MOST_AT_AN_END].tolist()):
            cells = table.grid.row(table.first + row)
            if in_turn[at] or not _is_odd(table, cells, _body(table, rows)):
                break
            odd.append(row)
    if not odd:
        return timing
    is_odd = np.isin(np.arange(len(table)), odd)
    return replace(
        timing,
        known=timing.known & ~is_odd,
        notes=(*timing.notes, _note(len(odd))),
        passed_over=is_odd if timing.passed_over is None else is_odd | timing.passed_over,
    )


def _frames_details(table: ReadingsTable, row: int) -> bool:
    """Whether a row is an H or a T among details. A run of them is a type of day or the like."""
    at, codes = row - table.first, table.cells(0)
    around = codes[max(at - _MOST_AT_AN_END, 0) : at + _MOST_AT_AN_END + 1]
    return bool(_FRAMING.fullmatch(codes[at]) and (around == codes[at]).sum() <= _MOST_AT_AN_END)


def _counts_the_rows(table: ReadingsTable, row: int, other_rows: int) -> bool:
    """Whether the first or last row gives the number of readings, and no other row does."""
    counts = {str(len(table) - each) for each in (0, other_rows)}
    return row - table.first in (0, len(table) - 1) and any(
        cell in counts and not np.isin(table.cells(at)[1:-1], list(counts)).any()
        for at, cell in enumerate(table.grid.row(row))
    )


def _is_odd(table: ReadingsTable, cells: list[str], body: list[list[str]]) -> bool:
    """Whether a row has a type of its own, or other kinds of cell than just a remark more."""
    if len({each[0] for each in body}) == 1 and cells[0] != body[0][0]:
        return bool((table.cells(0) == cells[0]).sum() <= _MOST_AT_AN_END)
    forms = _forms(body)
    names = table.heading.names
    return any(
        not names[at] or (_form_of(cells[at]), *forms[at]) != _REMARK
        for at in _misfits(cells, forms)
    )


def _note(count: int) -> str:
    return f"Left out: {counted(count, 'header or trailer record')}."


def _body(table: ReadingsTable, rows: Ints) -> list[list[str]]:
    """Rows from all over the table but its ends."""
    inner = rows[_MOST_AT_AN_END:-_MOST_AT_AN_END]
    picked = inner[(np.arange(_ROWS_COMPARED) * 0.6180339887 % 1 * len(inner)).astype(int)]
    return [table.grid.row(table.first + row) for row in picked.tolist()]


def _form_of(cell: str) -> Kind:
    kind = kind_of(cell)
    # A spreadsheet leaves out the time at midnight, and "N/A" takes the place of a number.
    return {Kind.DATE: Kind.STAMP, Kind.BLANK: Kind.NUMBER if cell else kind}.get(kind, kind)


def _forms(body: list[list[str]]) -> list[set[Kind]]:
    return [set(map(_form_of, set(column))) for column in zip(*body, strict=True)]


def _misfits(cells: list[str], forms: list[set[Kind]]) -> list[int]:
    """The columns in which a row has a kind of cell that the readings never have."""
    return [at for at, cell in enumerate(cells) if _form_of(cell) not in forms[at]]


def _is_record(cells: list[str], forms: list[set[Kind]], counts: Counter[str]) -> bool:
    """Whether a row of another type is a record. It could instead be a second meter's reading."""
    if not _CODE.fullmatch(cells[0]):
        return False
    # A reading too may have a gap, a remark or a fault.
    misfits = [
        at
        for at in _misfits(cells, forms)
        if at and (_form_of(cells[at]), *forms[at]) not in _HARMLESS
    ]
    is_rare = counts[cells[0]] <= _MOST_AT_AN_END
    return bool((misfits and is_rare) or RECORD_TYPE.fullmatch(cells[0]))
