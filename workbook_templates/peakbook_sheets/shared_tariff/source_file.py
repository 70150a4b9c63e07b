"""The workbook that a tariff is taken from: whether it is one, and how it is opened."""

import zipfile
import zlib
from pathlib import Path

from peakbook.errors import InputError, Problem
from peakbook_sheets import format_version
from peakbook_sheets.book.port import FORMAT_CELL, Book
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.sheets.inputs import tariff as tariff_sheet

_CUSTOMER_COPY = "sheet_monthly_peaks"
_OWN_NAMES = (FORMAT_CELL, tariff_sheet.SHEET.anchor, _CUSTOMER_COPY)
# Where xlsx, xlsb and ods files keep their defined names.
_PARTS_WITH_NAMES = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")


def is_peakbooks(path: Path) -> bool:
    """Whether Peakbook made this file, even if it was since saved in a format that it cannot run.

    The price reader takes all those formats, and must not be left to find prices in one.
    """
    try:
        if path.suffix.casefold() == ".xls":
            listings = [path.read_bytes()]
        else:
            with zipfile.ZipFile(path) as archive:
                parts = set(_PARTS_WITH_NAMES).intersection(archive.namelist())
                listings = [archive.read(part) for part in parts]
    except (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return False
    names = [name.encode(coding) for name in _OWN_NAMES for coding in ("ascii", "utf-16-le")]
    return any(name in listing for listing in listings for name in names)


def is_open(path: Path) -> bool:
    """Whether Excel's or LibreOffice's lock file lies beside it."""
    locks = f"~${path.name}", f".~lock.{path.name}#"
    return any(path.with_name(lock).exists() for lock in locks)


def opened(path: Path) -> Book:
    """The workbook, in memory only. One that holds no tariff to read is refused."""
    book = ClosedBook(path)
    if book.read(FORMAT_CELL) is None and book.read(tariff_sheet.SHEET.anchor) is None:
        if book.read(_CUSTOMER_COPY):
            message = "This is a customer's copy, which holds no tariff."
            remedy = "Give the workbook that the quote was made in."
        else:
            message = "This is not a Peakbook workbook, so it holds no tariff."
            remedy = "Give one that has a Tariff sheet. A file of hourly prices goes to --prices."
        raise InputError(Problem("", message, remedy))
    format_version.bring_up_to_date(book)
    return book
