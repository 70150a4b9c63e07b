"""The version of the workbook's format, and the steps from older ones.

Adding an input needs no new version: a workbook lists the inputs that it was built with, and the
others take their defaults. A version is for changing what an existing name or heading means.
"""

from collections.abc import Callable

from peakbook.errors import InputError, Problem
from peakbook_sheets.book.port import Book, value_of

NAME = "peakbook_format"
CURRENT = 1
# By version: what turns a workbook of that version into one of the next.
MIGRATIONS: dict[int, Callable[[Book], None]] = {}


def bring_up_to_date(book: Book) -> None:
    version = value_of(book, NAME)
    if not isinstance(version, float) or version < 1:
        message = 'This is not a Peakbook workbook, or its hidden sheet "Run record" was deleted.'
        remedy = "Make one with New workbook or `peakbook new`, and copy your inputs into it."
        raise InputError(Problem("", message, remedy))
    if version > CURRENT:
        message = f"The workbook is in format {version:g}, and this Peakbook reads up to {CURRENT}."
        raise InputError(Problem("", message, "Upgrade Peakbook."))
    for older in range(int(version), CURRENT):
        MIGRATIONS[older](book)
        book.write(NAME, [[older + 1.0]])
