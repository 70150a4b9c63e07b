"""Text in any usual encoding, with any usual separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator

from peakbook.errors import InputError, Problem
from peakbook.meter import limits
from peakbook.meter.table.grid import Grid, grid_of_text, is_filled
from peakbook.meter.table.structure import WHEN, Kind, kind_of, sample

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHINESE_HEADINGS = {"gb18030": "日期|时间|功率|电|负荷|数据|有功", "big5": "日期|時間|功率|電"}
_DELIMITERS = ";\t|,，"
_SPACES = " "
_SNIFFED_CHARACTERS = 20_000
_SNIFFED_LINES = 24
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', re.IGNORECASE)
_ONE_NUMBER = re.compile(r"-?[\d.]+(,[\d.]+)?")


def decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    for position, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if data[position:400:2].count(0) > len(data[:400]) / 3:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode(_legacy_encoding(data), errors="replace")


def _legacy_encoding(data: bytes) -> str:
    """The code page of text that is not Unicode.

    Only the headings depend on it. They are too short for a statistical guess alone, so known words
    and byte patterns are tried too.
    """
    lines = [line for line in data[:_SNIFFED_CHARACTERS].splitlines() if not line.isascii()]
    foreign = b"\n".join(lines)
    for encoding, headings in _CHINESE_HEADINGS.items():
        if re.search(headings, foreign.decode(encoding, errors="replace")):
            return encoding
    if re.search(rb"[\x80-\xff]{4}", foreign):
        from charset_normalizer import from_bytes

        if best := from_bytes(foreign).best():
            return best.encoding
    # DOS and old Macs put their accented letters where Windows has rare signs.
    if re.search(rb"[A-Za-z][\x81-\x90\x94\x9a\x9f][a-z]", foreign):
        return "mac_roman" if re.search(rb"[\x8a\x8e\x9a\x9f]", foreign) else "cp850"
    return "cp1252"


def grid_of_lines(text: str, source: str) -> Grid:
    limits.check_readings(max(text.count("\n"), text.count("\r")) - 1000, source)
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _sniff(text)
    grid = grid_of_text(_fields(_lines(text), delimiter, source), source, delimiter)
    return split_if_one_column(grid)


def split_if_one_column(grid: Grid) -> Grid:
    """Part the cells of a CSV file that was opened, or pasted, as a single column."""
    if not len(grid) or any(is_filled(grid.text[:, at]).any() for at in range(1, grid.width)):
        return grid
    cells = sample(grid.text[:, 0])
    delimiter = _sniff("\n".join(cells))
    if not delimiter or delimiter == _SPACES or Kind.NUMBER in map(kind_of, cells):
        return grid
    lines = (cell.replace('"', "") for cell in grid.text[:, 0].tolist())
    rows = zip((line.split(delimiter) for line in lines), grid.lines.tolist(), strict=True)
    return grid_of_text(rows, grid.name, delimiter)


def _lines(text: str) -> Iterable[str]:
    # A StringIO would hold four bytes for every character.
    return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")


def _fields(lines: Iterable[str], delimiter: str, source: str) -> Iterator[tuple[list[str], int]]:
    if delimiter == _SPACES:
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True)
    ended = 0
    try:
        for fields in reader:
            if reader.line_num - ended > 10:
                raise csv.Error
            ended = reader.line_num
            yield fields, ended
    except csv.Error:
        message, remedy = (
            "A quotation mark is never closed, or the line is far too long.",
            "Mend the line.",
        )
        raise InputError(Problem(f"{source}, line {ended + 1}", message, remedy)) from None


def _sniff(text: str) -> str:
    """The separator that parts the lines into the most dates and numbers; none for one column."""
    if _is_one_column_with_commas(text):
        return ""
    lines = []
    for first in {0, max(0, len(text) // 2 - _SNIFFED_CHARACTERS)}:
        filled = [line for line in text[first : first + _SNIFFED_CHARACTERS].splitlines() if line]
        lines += filled[:: max(1, len(filled) // _SNIFFED_LINES)]
    scores = {delimiter: _understood(lines, delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    # A reading needs a stamp and a number, so fewer than that to a line is no fit.
    enough = 1.2 * len(lines)
    has_separator = sum(";" in line or "\t" in line for line in lines) > len(lines) / 2
    if scores[best] < enough and not has_separator and _understood(lines, _SPACES) > enough:
        return _SPACES
    if scores[best] > 0:
        return best
    return next((delimiter for delimiter in _DELIMITERS if delimiter in text[:1000]), "")


def _understood(lines: list[str], delimiter: str) -> float:
    """How many more fields are dates or numbers than are text."""
    parted = [line for line in lines if delimiter in line]
    if delimiter == _SPACES:
        parted = [line for line in parted if kind_of(line.strip()) is Kind.TEXT]
    if delimiter == ",":
        # After "2024-05-13 00:15;" the commas are those of a number.
        parted = [line for line in parted if not _has_other_separator(line.partition(",")[0])]
    rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in parted]
    kinds = [kind_of(cell.strip(" =\"'\xa0")) for row in rows for cell in row[:12]]
    return len(kinds) - kinds.count(Kind.BLANK) - 1.01 * kinds.count(Kind.TEXT)


def _has_other_separator(opening: str) -> bool:
    *cells, _ = re.split(r"[;\t|]", opening)
    return any(kind_of(cell.strip(' "')) in WHEN for cell in cells)


def _is_one_column_with_commas(text: str) -> bool:
    """Whether lines such as "12,5" are one number with a decimal comma.

    They may instead be a row's number and its value. Then the part before the comma always rises.
    """
    lines = [line.strip() for line in text[:_SNIFFED_CHARACTERS].splitlines()[:-1] if line.strip()]
    numbers = [line for line in lines if _ONE_NUMBER.fullmatch(line)]
    if len(numbers) < 0.8 * len(lines) or any(
        "," in line for line in lines[:1] if line not in numbers
    ):
        return False
    wholes = [line.partition(",")[0] for line in numbers if "," in line]
    if any("." in line.partition(",")[2] for line in numbers) and any(
        "." in each or len(each) > 3 for each in wholes
    ):
        return False
    return len(wholes) < len(numbers) or not _rises(wholes)


def _rises(wholes: list[str]) -> bool:
    try:
        numbers = list(map(float, wholes))
    except ValueError:
        return False
    return numbers == sorted(set(numbers))
