"""The list of the inputs that a workbook was built with, which its Run record holds.

A change to one of them puts results out of date. The list also tells an input that the user has
deleted, which is refused, from one that came with a later release, which takes its default.
"""

from dataclasses import dataclass, replace

from peakbook_sheets.book.port import Book
from peakbook_sheets.book.wording import is_in_format_1, wording_of

WATCH_RANGE = "record_inputs"
WHOLE_TABLE = "*"
FILLED_CELLS = "#"


@dataclass(frozen=True)
class Watched:
    """An input whose change puts results out of date.

    `column` is empty for a cell, a column's key for an input table, `WHOLE_TABLE` for a series, or
    `FILLED_CELLS` for a range whose filled cells are only counted. `study` is the prefix of the
    study that owns the input, if it is not one of the case's.
    """

    name: str
    column: str
    study: str


def watch_list(book: Book) -> list[Watched]:
    """The watched inputs, in the order of their rows on the Run record."""
    block = book.read(WATCH_RANGE)
    listed = [Watched(*(str(cell or "") for cell in row)) for row in block.rows] if block else []
    if not is_in_format_1(book):
        return listed
    # Format 1 lists a column by its heading.
    keys = {
        (table, heading): key
        for table, headings in wording_of(book).items()
        for key, heading in headings.items()
    }
    return [replace(w, column=keys.get((w.name, w.column), w.column)) for w in listed]


def inputs_built_with(book: Book) -> set[tuple[str, str]]:
    """The name, and in a table the column's key, of each input that a workbook was made with."""
    return {(watched.name, watched.column) for watched in watch_list(book)}
