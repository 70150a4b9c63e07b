"""One worksheet's XML: its cells as light records, and all around them as it was."""

import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from peakbook.text.cells import column_letters, column_number
from peakbook_sheets.book.xlsx.package import MAIN, SAFE_PARSING, to_bytes
from peakbook_sheets.book.xlsx.references import Area, copied, parse_area

_ROW, _CELL, _VALUE, _FORMULA, _INLINE = (f"{MAIN}{tag}" for tag in ("row", "c", "v", "f", "is"))
_DIGITS = "0123456789"
_ROWS_GO_HERE = "peakbook-rows"
# Characters that XML cannot hold are written as _xHHHH_, so that very pattern needs escaping too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
# Rows of bare numbers are nearly all of a long sheet, and are read far faster without a parser.
_PLAIN = r'<c r="([A-Z]+)\d+"(?: s="(\d+)")?(?: t="n")?(?:/>|><v>([-+.\dEe]*)</v></c>)'
_PLAIN_CELL = re.compile(_PLAIN)
_PLAIN_ROW = re.compile(rf'<row r="(\d+)"((?: [\w:]+="[\w.:]*")*)>((?:{_PLAIN})*+)</row>'.encode())
_ROW_OPTION = re.compile(r' (?!spans)(\w+)="([^"]*)"')
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
# The children of a worksheet, in the order of ECMA-376.
_ORDER = """sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection
protectedRanges scenarios autoFilter sortState dataConsolidate customSheetViews mergeCells
phoneticPr conditionalFormatting dataValidations hyperlinks printOptions pageMargins pageSetup
headerFooter rowBreaks colBreaks customProperties cellWatches ignoredErrors smartTags drawing
legacyDrawing legacyDrawingHF picture oleObjects controls webPublishItems tableParts extLst
""".split()  # noqa: SIM905


@dataclass(slots=True)
class Stored:
    """A cell as the file has it. `kind` is its `t` attribute, and `value` the text of its value."""

    style: str | None = None
    kind: str | None = None
    value: str | None = None
    formula: str | None = None
    # The attributes of an array formula or data table.
    formula_options: dict[str, str] | None = None
    # Metadata attributes, such as the one that makes an array dynamic.
    extras: dict[str, str] | None = None
    rich_text: str | None = None

    @property
    def is_empty(self) -> bool:
        return self.value is None and self.formula is None


@dataclass(slots=True)
class StoredRow:
    options: dict[str, str] = field(default_factory=dict)
    cells: dict[int, Stored] = field(default_factory=dict)


class Worksheet:
    def __init__(self, title: str, part: str, data: bytes) -> None:
        self.title = title
        self.part = part
        self.rows: dict[int, StoredRow] = {}
        self.is_edited = False
        # Holds at least the rows that have formulas, so that long series need no searching.
        self.formula_rows: set[int] = set()
        self._shared_formulas: dict[str, tuple[int, int, str]] = {}
        with collector_paused():
            data = _PLAIN_ROW.sub(self._take_plain_row, data)
        events = etree.iterparse(BytesIO(data), tag=_ROW, **SAFE_PARSING)
        number = 0
        for _, element in events:
            number = int(element.get("r", number + 1))
            self.rows[number] = self._read_row(element, number)
            element.clear()
        self.root: Any = events.root
        self.root.find(f"{MAIN}sheetData").clear()

    def cell(self, row: int, column: int) -> Stored | None:
        found = self.rows.get(row)
        return found.cells.get(column) if found else None

    def row(self, number: int) -> StoredRow:
        """A row that is about to be changed."""
        self.is_edited = True
        if number not in self.rows:
            self.rows[number] = StoredRow()
        return self.rows[number]

    def formulas(self) -> Iterator[tuple[int, int, Stored]]:
        for number in sorted(filter(self.rows.__contains__, self.formula_rows)):
            for column, cell in self.rows[number].cells.items():
                if cell.formula is not None:
                    yield number, column, cell

    def is_filled(self, row: int, columns: range) -> bool:
        cells = self.rows[row].cells if row in self.rows else {}
        return any(column in columns and not cell.is_empty for column, cell in cells.items())

    def merged_areas(self) -> list[Area]:
        return [parse_area(each.get("ref")) for each in self.root.iter(f"{MAIN}mergeCell")]

    def add(self, element: Any) -> Any:
        """Put an element among the sheet's own, in the order that Excel insists on."""
        earlier = _ORDER[: _ORDER.index(etree.QName(element).localname) + 1]
        before = list(self.root.iterchildren(*(MAIN + tag for tag in earlier)))
        self.root.insert(self.root.index(before[-1]) + 1 if before else 0, element)
        self.is_edited = True
        return element

    def add_to(self, listing: str, element: Any) -> None:
        """Append to one of the sheet's lists, such as `mergeCells`, which is made if need be."""
        parent = self.root.find(MAIN + listing)
        parent = self.add(etree.Element(MAIN + listing)) if parent is None else parent
        parent.append(element)
        parent.attrib.pop("count", None)
        self.is_edited = True

    def to_bytes(self) -> bytes:
        last_column = max((max(row.cells) for row in self.rows.values() if row.cells), default=1)
        for dimension in self.root.iter(f"{MAIN}dimension"):
            dimension.set("ref", str(Area(1, 1, max(self.rows, default=1), last_column)))
        letters = ["", *map(column_letters, range(1, last_column + 1))]
        rows = "".join(_row_xml(number, self.rows[number], letters) for number in sorted(self.rows))
        if self.root.prefix:
            rows = rows.replace("<row ", f'<row xmlns="{MAIN[1:-1]}" ')
        self.root.find(f"{MAIN}sheetData").text = _ROWS_GO_HERE
        marker = f"sheetData>{_ROWS_GO_HERE}".encode()
        return to_bytes(self.root).replace(marker, b"sheetData>" + rows.encode(), 1)

    def _take_plain_row(self, found: re.Match[bytes]) -> bytes:
        cells = {
            column_number(letters): Stored(style or None, None, value or None)
            for letters, style, value in _PLAIN_CELL.findall(found[3].decode())
        }
        self.rows[int(found[1])] = StoredRow(dict(_ROW_OPTION.findall(found[2].decode())), cells)
        return b""

    def _read_row(self, element: Any, number: int) -> StoredRow:
        # `spans` and the namespaced attributes are hints that Excel works out again.
        options = {k: v for k, v in element.items() if k not in ("r", "spans") and k[0] != "{"}
        row, column = StoredRow(options), 0
        for source in element.iterchildren(_CELL):
            attributes = dict(source.items())
            address = attributes.pop("r", None)
            column = column_number(address.rstrip(_DIGITS)) if address else column + 1
            cell = Stored(attributes.pop("s", None), attributes.pop("t", None))
            cell.extras = attributes or None
            for child in source:
                if child.tag == _VALUE:
                    cell.value = child.text or ("" if cell.kind == "str" else None)
                elif child.tag == _FORMULA:
                    self._read_formula(cell, child, number, column)
                elif child.tag == _INLINE:
                    cell.value = text_of(child)
                    if child.find(f"{MAIN}r") is not None:
                        cell.rich_text = etree.tostring(child, encoding="unicode", with_tail=False)
            row.cells[column] = cell
        return row

    def _read_formula(self, cell: Stored, element: Any, row: int, column: int) -> None:
        """Shared formulas are spelt out, so that each cell can be moved or overwritten alone."""
        cell.formula = element.text or ""
        self.formula_rows.add(row)
        if element.get("t") == "shared":
            first = self._shared_formulas.setdefault(element.get("si"), (row, column, cell.formula))
            cell.formula = cell.formula or copied(first[2], row - first[0], column - first[1])
        elif element.get("t") in ("array", "dataTable"):
            cell.formula_options = {k: v for k, v in element.items() if k[0] != "{"}


@contextmanager
def collector_paused() -> Iterator[None]:
    """While a great many cells are made, the garbage collector would search them over and over."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def text_of(element: Any) -> str:
    """The text of a shared or inline string, still escaped, and without phonetic hints."""
    parts = [element, *element.iterchildren(f"{MAIN}r")]
    return "".join(part.findtext(f"{MAIN}t") or "" for part in parts)


def escape_text(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape_text(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _attributes(options: dict[str, str] | None) -> str:
    return "".join(f" {k}={quoteattr(v)}" for k, v in options.items()) if options else ""


def _row_xml(number: int, row: StoredRow, letters: list[str]) -> str:
    parts = [f'<row r="{number}"{_attributes(row.options)}>']
    for column in sorted(row.cells):
        cell = row.cells[column]
        start = f'<c r="{letters[column]}{number}"' + (f' s="{cell.style}"' if cell.style else "")
        if cell.kind is None and cell.formula is None and cell.value and not cell.extras:
            parts.append(f"{start}><v>{cell.value}</v></c>")
        else:
            parts.append(start + _rest_of_cell(cell))
    parts.append("</row>")
    return "".join(parts)


def _rest_of_cell(cell: Stored) -> str:
    kind = f' t="{cell.kind}"' if cell.kind and cell.value is not None else ""
    content = ""
    if cell.formula is not None:
        content = f"<f{_attributes(cell.formula_options)}>{escape(cell.formula)}</f>"
    if cell.value is not None and cell.kind == "inlineStr":
        content += cell.rich_text or f'<is><t xml:space="preserve">{escape(cell.value)}</t></is>'
    elif cell.value is not None:
        content += f"<v>{escape(cell.value)}</v>"
    return f"{kind}{_attributes(cell.extras)}" + (f">{content}</c>" if content else "/>")
