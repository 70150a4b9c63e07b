"""The list of the inputs that a workbook was built with, which its Run record holds."""

from dataclasses import dataclass

from peakbook_sheets.book.port import Book

WHOLE_TABLE = "*"
FILLED_CELLS = "#"


@dataclass(frozen=True)
class Watched:
    """An input whose change puts results out of date, and the study that it alone concerns.

    `header` is empty for a cell, a column's for an input table, `WHOLE_TABLE` for a series, or
    `FILLED_CELLS` for a range whose filled cells are only counted.
    """

    name: str
    header: str
    study: str


def watch_list(book: Book) -> list[Watched]:
    block = book.read("record_inputs")
    return [Watched(*(str(cell or "") for cell in row)) for row in block.rows] if block else []


def inputs_built_with(book: Book) -> set[tuple[str, str]]:
    """The name, and the header within a table, of each input that this workbook was made with."""
    return {(watched.name, watched.header) for watched in watch_list(book)}
