"""A tariff, technologies or settings, from a preset's name or from a block of cells.

A block holds rows of name and value; further columns are free for units and notes. A row with a
table's name alone begins that table: its header follows, and a blank row ends it. The workbook's
labels do as well as the names.
"""

from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

from peakbook.errors import InputError, Problems, suggest
from peakbook.parameters import Parameters, declarations
from peakbook.presets import read_preset
from peakbook.storage.technology import Technology
from peakbook.tariff.model import Tariff
from peakbook_addin.functions.arguments import Cell, Cells, as_text

PRESET = "preset"
_Row = Sequence[Cell]


def tariff_of(tariff: Cells) -> Tariff:
    """Never from a file: Excel would not know when to work the cell out again."""
    return Tariff.parse(_values(tariff, Tariff, "tariffs"), ("tariff",))


def technologies_of(technology: Cells) -> tuple[Technology, ...]:
    """One technology, or a table of several, such as the workbook's `technologies[#All]`."""
    technology.require()
    names = _names(Technology)
    first = technology.rows[0]
    if len(first) == 1 or _key(first[1]) not in names:
        return (Technology.parse(_values(technology, Technology, "technologies")),)
    rows = table_of(technology, Technology)
    if not rows:
        raise technology.refusal("The table has only its header.", "Give a row for each battery.")
    found, problems = [], Problems()
    for number, row in enumerate(rows):
        with problems.gathering():
            found.append(Technology.parse(row, ("technologies", number)))
    problems.raise_if_any()
    return tuple(found)


def table_of(table: Cells, row_type: type[Parameters]) -> list[dict[str, Cell]]:
    """The rows beneath a header, by the names of `row_type`'s inputs. Blank rows are skipped."""
    table.require()
    return _table(table, [row for row in table.rows if not _is_blank(row)], row_type)


def settings_of(settings: Cells) -> dict[str, Cell]:
    """Rows of name and value, by the names that `--set` takes."""
    found: dict[str, Cell] = {}
    for row in settings.rows:
        if not _is_blank(row):
            _keep(settings, found, as_text(row[0]), row)
    return found


def _values(block: Cells, group: type[Parameters], presets: str) -> dict[str, Any]:
    block.require()
    typed = {PRESET: block.text()} if block.is_single else _typed(block, group)
    if PRESET not in typed:
        return typed
    try:
        return read_preset(presets, as_text(typed.pop(PRESET))) | typed
    except InputError as error:
        problem = error.problems[0]
        raise block.refusal(f'There is no preset "{problem.where}".', problem.remedy) from None


def _typed(block: Cells, group: type[Parameters]) -> dict[str, Any]:
    names, rows = _names(group) | {PRESET: PRESET}, iter(block.rows)
    typed: dict[str, Any] = {}
    for row in rows:
        if _is_blank(row):
            continue
        name = _known(block, row[0], names)
        row_type = declarations(group)[name].row_type if name != PRESET else None
        _keep(block, typed, name, row)
        if row_type:
            body = list(takewhile(lambda each: not _is_blank(each), rows))
            typed[name] = _table(block, body, row_type)
    return typed


def _table(block: Cells, rows: Sequence[_Row], row_type: type[Parameters]) -> list[dict[str, Cell]]:
    columns: dict[str, int] = {}
    for across, column in enumerate(zip(*rows, strict=True)):
        if not _is_blank(column):
            name = _known(block, column[0], _names(row_type))
            if columns.setdefault(name, across) != across:
                raise block.refusal(f"It has two columns for {name}.", "Remove one.")
    return [{name: row[across] for name, across in columns.items()} for row in rows[1:]]


def _keep(block: Cells, found: dict[str, Any], name: str, row: _Row) -> None:
    if not name:
        raise block.refusal("A value has no name beside it.", "Give rows of name and value.")
    if name in found:
        raise block.refusal(f"It gives {name} twice.", "Remove one.")
    found[name] = row[1] if len(row) > 1 else None


def _known(block: Cells, cell: Cell, names: Mapping[str, str]) -> str:
    if _key(cell) not in names:
        remedy = suggest(as_text(cell), dict.fromkeys(names.values()))
        raise block.refusal(f'There is no input named "{as_text(cell)}".', remedy)
    return names[_key(cell)]


def _names(group: type[Parameters]) -> dict[str, str]:
    declared = declarations(group)
    by_label = {each.label.casefold(): name for name, each in declared.items()}
    return by_label | {name: name for name in declared}


def _key(cell: Cell) -> str:
    return as_text(cell).casefold()


def _is_blank(cells: Sequence[Cell]) -> bool:
    return all(cell is None for cell in cells)
