"""The live adapter, through xlwings' real Book and Range, against the closed-file adapter."""

import random
from datetime import datetime
from types import SimpleNamespace

import pytest

from peakbook.errors import InputError
from peakbook.finance.assumptions import Finance
from peakbook_addin.live import area
from peakbook_addin.live.book import LiveBook
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.kit import style
from peakbook_sheets.kit.inputs import AllInputs
from peakbook_sheets.kit.page import Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.template import build
from support.calc_engine import xlwings_book

TEXTS = ["=1+1", "+49 30 1234", "1-3", "08:00", "007", "TRUE", "'quoted", "Müller & Söhne"]


def lay_out(page):
    page.add(
        Figures("one", Figure("text", "Text", style.TEXT), Figure("price", "Price", "[$$-409]0.00"))
    )
    columns = (
        Column("name", "Name"),
        Column("twice", "Twice", formula="=2*{kw}"),
        Column("kw", "kW", style.WHOLE),
    )
    page.add(Table("upper", *columns), Lines("notes", 3))
    page.heading("Beneath")
    page.add(
        Table("lower", Column("time", "Time", style.DATE_TIME), Column("kw", "kW", style.WHOLE))
    )


@pytest.fixture
def books(open_in_calc, tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(build((Sheet("Main site", "", lay_out, key="main_site"),)))
    book = xlwings_book(open_in_calc(path))
    sheet = book.sheets["Main site"]
    return SimpleNamespace(live=LiveBook(book), closed=ClosedBook(path), book=book, sheet=sheet)


def test_any_run_of_writes_reads_back_as_from_a_closed_file(books, monkeypatch):
    monkeypatch.setattr(area, "ROWS_AT_A_TIME", 7)
    rng = random.Random(4)
    for _ in range(8):
        many, few = rng.choice([0, 1, 2, 9, 30]), rng.choice([0, 1, 5, 16])
        kw = [rng.uniform(-9, 9) for _ in range(many)]
        names, notes = rng.choices(TEXTS, k=many), [[each] for each in rng.sample(TEXTS, 2)]
        times = [datetime(2025, 1, 1, hour, 15) for hour in range(few)]
        for book in (books.live, books.closed):
            book.write_table("upper", {"Name": names, "kW": kw})
            book.write_table("lower", {"Time": times, "kW": [None] * few})
            book.write("notes", notes)
        rows = books.live.read_table("upper").rows[1:]
        assert [row[::2] for row in rows] == [
            row[::2] for row in books.closed.read_table("upper").rows[1:]
        ]
        # LibreOffice cannot work out [#This Row] in a table of one row.
        assert many < 2 or [row[1] for row in rows] == [2 * each for each in kw]
        assert books.live.read_table("lower").rows == books.closed.read_table("lower").rows
        assert books.live.read("notes").rows == books.closed.read("notes").rows == [*notes, [None]]
        # Nothing is left between the table and what stands beneath it.
        end, below = books.live.read_table("upper").row + len(rows), books.live.read("notes").row
        between = books.sheet.range((end + 1, 1), (below - 1, 3)).value
        assert len(between) >= 2 and not any(map(any, between))


def test_growing_a_table_leaves_the_users_own_column_alone(books):
    books.live.write_table("upper", {"Name": ["mine", "also mine"], "kW": [1.0, 2.0]})
    books.live.write_table("upper", {"kW": [1.0, 2.0, 3.0]})
    assert books.live.read_table("upper").rows[1:] == [
        ["mine", 2, 1],
        ["also mine", 4, 2],
        [None, 6, 3],
    ]


def test_a_filter_and_a_totals_row_are_lifted_only_while_writing(books):
    (table,) = (each.impl for each in books.sheet.tables if each.name == "lower")
    seen, resize = [], table.resize
    table.resize = lambda area: (
        seen.append((table.show_autofilter, table.show_totals)),
        resize(area),
    )
    books.live.write_table("lower", {"kW": [1.0, 2.0, 3.0]})
    table.show_autofilter = table.show_totals = True
    assert len(books.live.read_table("lower").rows) == 3
    books.live.write_table("lower", {"kW": [1.0]})
    assert (seen[-1], table.show_autofilter, table.show_totals) == ((False, False), True, True)


def test_currency_keeps_its_digits_and_an_error_is_not_a_blank(books):
    books.live.write("one_price", [[0.123456]])
    assert float(books.book.names["one_price"].refers_to_range.value) == 0.1235
    assert books.live.read("one_price").value == 0.123456
    books.book.names["one_text"].refers_to_range.value = "=1/0"
    assert LiveBook(books.book).read("one_text").value == "#DIV/0!"


def test_what_a_mac_sends_for_blanks_and_errors():
    missing_value = object()
    sheet = SimpleNamespace(
        range=lambda *corners: SimpleNamespace(raw_value=["", missing_value, 2.0])
    )
    assert area.LiveArea(sheet, 1, 1, 1, 3).read() == [[None, "#VALUE!", 2.0]]


def test_rows_typed_beneath_a_table_count_but_the_next_heading_does_not(books):
    top = books.live.read_table("upper").row
    books.live.write("notes", [["A note"]])
    books.sheet.range((top + 3, 1)).value = [["typed", None, 1], ["more", None, 2]]
    assert [row[0] for row in books.live.read_table("upper").rows[3:]] == ["typed", "more"]


def test_a_row_beneath_an_input_table_after_an_empty_row_is_refused(open_in_calc, tmp_path):
    path = tmp_path / "inputs.xlsx"
    path.write_bytes(build((Sheet("Inputs", "", AllInputs(Finance).lay_out, key="inputs"),)))
    book = xlwings_book(open_in_calc(path))
    table = LiveBook(book).read_table("depreciation_schedule")
    book.sheets["Inputs"].range((table.row + len(table.rows) + 1, 2)).value = 0.5
    reader = InputReader(LiveBook(book))
    reader.values(Finance, ())
    assert [each.where for each in reader.problems.found] == [table.address(len(table.rows) + 1, 1)]


def test_a_paste_over_a_table_is_read_whole_and_replaced_whole(books):
    top = books.live.read_table("lower").row
    pasted = [["Meter", "'7", None, None], [None] * 4, *[["a", 1.0, 2.0, 3.0]] * 6]
    books.sheet.range((top, 1)).value = pasted
    assert books.live.read_table("lower", onwards=True).rows[2:] == pasted[2:]
    books.live.write_table("lower", {"Time": [datetime(2025, 1, 1)], "kW": [5.0]}, onwards=True)
    found = books.live.read_table("lower", onwards=True).rows
    assert found == [["Time", "kW"], [datetime(2025, 1, 1), 5.0]]


def test_what_is_missing_or_protected_is_said_plainly(books):
    assert books.live.read("absent") is None and books.live.read_table("absent") is None
    with pytest.raises(InputError, match="has lost the range"):
        books.live.write("absent", [[1.0]])
    with pytest.raises(InputError, match="too small"):
        books.live.write("one_text", [[1.0], [2.0]])
    with pytest.raises(InputError, match='lost its column "Power"'):
        books.live.write_table("upper", {"Power": [1.0]})
    books.book.api.NamedRanges.getByName("one_text").Content = "$'Main site'.#REF!"
    assert LiveBook(books.book).read("one_text") is None
    books.sheet.api.protect("")
    with pytest.raises(InputError, match=r"'Main site'!B\d+: .*Unprotect"):
        LiveBook(books.book).write("one_price", [[1.0]])


def test_rows_are_hidden_and_shown(books):
    books.live.fit_rows("notes", [30, 30, 0])
    top = books.live.read("notes").row
    heights = [books.sheet.range((top + down, 1)).row_height for down in range(3)]
    assert heights == pytest.approx([30, 30, 0], abs=0.5)
