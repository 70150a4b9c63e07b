"""The words that a workbook was built with, found by keys that never change.

Excel knows a table's column only by its heading, and some formulas compare a cell with a text. A
later release may reword both, while a saved workbook keeps the old words. So each workbook lists
its own on the Run record, as rows of name, key and text, and a run asks that list for them.
"""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from weakref import WeakKeyDictionary

from peakbook_sheets.book.port import FORMAT_CELL, Book, missing, value_of

WORDING_RANGE = "record_wording"
# By the name of a table or of a set of phrases, and then by key.
Wording = Mapping[str, Mapping[str, str]]

# No run changes the list, and each reading of it from a live workbook is slow.
_already_read: WeakKeyDictionary[Book, Wording] = WeakKeyDictionary()


def heading_of(book: Book, table: str, key: str) -> str | None:
    """The heading under which a column stands, in a workbook of any released format.

    None if the workbook was built without that table or column. The tables that hold a pasted
    series, such as the load, have no keys: the meter reader works out their columns.
    """
    return wording_of(book).get(table, {}).get(key)


def as_built(book: Book, name: str, today: Mapping[str, str]) -> Mapping[str, str]:
    """A table's headings, or a set of phrases, by key and as this workbook words them.

    A key that came with a later release is absent. `today` is this release's wording, which holds
    for a book that has no Run record, such as the customer's copy.
    """
    return wording_of(book).get(name, today)


def wording_of(book: Book) -> Wording:
    """All the headings and phrases that a workbook was built with."""
    if book not in _already_read:
        _already_read[book] = _read(book)
    return _already_read[book]


def is_in_format_1(book: Book) -> bool:
    """Whether the workbook is of the one format that did not list its wording."""
    return wording_of(book) is _format_1_wording()


def _read(book: Book) -> Wording:
    block = book.read(WORDING_RANGE)
    if block and len(block.rows[0]) == 3:
        wording: dict[str, dict[str, str]] = {}
        for name, key, text in block.rows:
            wording.setdefault(str(name), {})[str(key)] = str(text)
        return wording
    version = value_of(book, FORMAT_CELL)
    if version == 1:
        return _format_1_wording()
    if version is None:
        return {}
    # With guessed headings, a column of inputs could be passed over in silence.
    raise missing(WORDING_RANGE, 'of headings on the hidden sheet "Run record"', is_input=True)


@cache
def _format_1_wording() -> Wording:
    return tomllib.loads(Path(__file__).with_name("format_1_wording.toml").read_text("utf-8"))
