"""Input cells and tables, laid out from the declarations of a `Parameters` class."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from peakbook.parameters import SHARE, Declaration, Parameters, declarations
from peakbook_sheets.book.input_names import SPARE_ROWS, columns_of, input_name, surroundings_name
from peakbook_sheets.book.row_heights import height_of
from peakbook_sheets.book.watch_list import FILLED_CELLS, Watched
from peakbook_sheets.kit.canvas import Place, column_reference
from peakbook_sheets.kit.page import Page
from peakbook_sheets.kit.tables import Column, Table

# How far beneath a sheet's last table a stray row is still looked for.
_ROWS_AT_THE_END = 200
_LONGEST_LIST = _LONGEST_MESSAGE = 255
_LONGEST_TITLE = 32
_NO_LIMIT = 1e15
_NUMBER = "General;-General"


def input_column(group: type[Parameters], table: str, column: str, prefix: str = "") -> str:
    """A column of an input table, for a formula: `technologies[Energy cost]`."""
    header = columns_of(declarations(group)[table])[column].label
    return column_reference(input_name(prefix, table), header)


def as_number(cell: str) -> str:
    """A formula for a cell's number, even if that is text such as "6%" or "0,06"."""
    return f'IF(ISNUMBER({cell}),{cell},_xlfn.NUMBERVALUE(SUBSTITUTE({cell},",","."),".",","))'


def number_format(declared: Declaration) -> str:
    """The Excel number format of an input's cell."""
    if not declared.is_number:
        # Or else Excel would turn "1-3" into a date, and "08:00" into a number.
        return "@"
    if declared.unit.startswith(SHARE):
        return "0.0#####%"
    return "#,##0.00####" if "{currency}" in declared.unit else _NUMBER


@dataclass(frozen=True)
class Inputs:
    """The single inputs of a group, or `only` some. The advanced ones are folded away.

    `prefix` is empty for the case's inputs, and by default the study's name on a study's sheet.
    """

    group: type[Parameters]
    only: Iterable[str] | None = None
    prefix: str | None = None

    def lay_out(self, page: Page) -> None:
        known = declarations(self.group)
        single = [known[name] for name in self.only or known if not known[name].row_type]
        for declared in single:
            if not declared.advanced:
                self._lay_out_one(page, declared)
        if folded := [declared for declared in single if declared.advanced]:
            listed = ", ".join(_in_a_sentence(declared.label) for declared in folded)
            text = f"More (press + in the left margin): {listed}."
            page.text(text, "note", italic=True, font_size=9)
            height = height_of(text, page.width_of(0), 9)
            page.sheet.set_row(page.row - 1, height, None, {"collapsed": True})
            for declared in folded:
                self._lay_out_one(page, declared, level=1, hidden=True)
        page.skip()

    def _lay_out_one(self, page: Page, declared: Declaration, **row_options: Any) -> None:
        name = input_name(page.study if self.prefix is None else self.prefix, declared.name)
        is_free_text = declared.kind is str and not declared.choices
        unit = "" if declared.unit == SHARE else declared.unit.replace(f"{SHARE}/", "per ")
        row = page.line(declared.label, unit, declared.help, **row_options)
        look = {"num_format": number_format(declared), "align": "right", "shrink": True}
        if is_free_text and not unit:
            page.span(row, 1, 2, None, "input", **look | {"align": "left"})
        else:
            page.put(row, 1, None, "input", **look)
        page.name(name, row, 1)
        _validate(page, page.here(row, 1), declared, with_help=False)
        page.canvas.watched.append(Watched(name, "", page.study))


@dataclass(frozen=True)
class InputTable:
    """The table that the field `name` of `group` declares, under a heading of its own."""

    group: type[Parameters]
    name: str
    prefix: str | None = None
    # In characters, by column name.
    widths: Mapping[str, float] = field(default_factory=dict)
    # Folds the advanced columns away, and with them all else in those columns of the sheet.
    fold_columns: bool = False
    heading: bool = True
    wraps: bool = True

    def lay_out(self, page: Page) -> None:
        declared = declarations(self.group)[self.name]
        name = input_name(page.study if self.prefix is None else self.prefix, self.name)
        columns = sorted(columns_of(declared).values(), key=lambda column: column.advanced)
        if self.heading:
            page.heading(declared.label, declared.help)
        table = Table(
            name, *map(self._column, columns), rows=SPARE_ROWS, look="input", watched=False
        )
        table.lay_out(page)
        for across, column in enumerate(columns):
            _validate(page, page.canvas.places[table[column.name]], column, with_help=True)
            page.canvas.watched.append(Watched(name, column.name, page.study))
            if self.fold_columns and column.advanced:
                page.folded_columns.add(across)
        _name_surroundings(page, name, page.canvas.places[table[columns[0].name]], len(columns))

    def _column(self, declared: Declaration) -> Column:
        return Column(
            declared.name,
            declared.label,
            number_format(declared),
            declared.unit,
            width=self.widths.get(declared.name, 0),
            wraps=self.wraps,
        )


@dataclass(frozen=True)
class AllInputs:
    """A group's single inputs, then each of its tables."""

    group: type[Parameters]
    prefix: str | None = None

    def lay_out(self, page: Page) -> None:
        known = declarations(self.group).values()
        if any(not declared.row_type for declared in known):
            page.add(Inputs(self.group, prefix=self.prefix))
        page.add(*(InputTable(self.group, d.name, self.prefix) for d in known if d.row_type))


def _name_surroundings(page: Page, table: str, first_column: Place, width: int) -> None:
    """Name the range in which rows typed beneath a table are looked for.

    It ends in the first row of whatever follows the table, so that it grows when the user inserts
    rows above that.
    """
    name, top, following = surroundings_name(table), first_column.row - 1, page.row

    def define() -> None:
        bottom = following + (_ROWS_AT_THE_END if page.row == following else 0)
        page.name(name, top, 0, bottom - top + 1, width)

    page.canvas.finishing.append(define)
    page.canvas.watched.append(Watched(name, FILLED_CELLS, page.study))


def _in_a_sentence(label: str) -> str:
    return label if label[1:2].isupper() or label[1:2] == "&" else label[0].lower() + label[1:]


def _validate(page: Page, place: Place, declared: Declaration, with_help: bool) -> None:
    rule = _rule(declared)
    if with_help:
        rule["input_title"] = declared.label[:_LONGEST_TITLE]
        rule["input_message"] = declared.help[:_LONGEST_MESSAGE]
    if with_help or rule["validate"] != "any":
        page.validate(place, rule)


def _rule(declared: Declaration) -> dict[str, Any]:
    choices = ("yes", "no") if declared.kind is bool else declared.choices
    if choices and len(",".join(choices)) <= _LONGEST_LIST and "," not in "".join(choices):
        return {"validate": "list", "source": list(choices)}
    if not declared.is_number:
        return {"validate": "any"}
    lowest = next((x for x in (declared.at_least, declared.above) if x is not None), -_NO_LIMIT)
    highest = next((x for x in (declared.at_most, declared.below) if x is not None), _NO_LIMIT)
    kind = "a whole number" if declared.kind is int else "a number"
    limits = declared.limits_in_words()
    return {
        "validate": "integer" if declared.kind is int else "decimal",
        "criteria": "between",
        "minimum": lowest,
        "maximum": highest,
        "error_title": declared.label[:_LONGEST_TITLE],
        "error_message": f"Type {kind} that is {limits}." if limits else f"Type {kind}.",
    }
