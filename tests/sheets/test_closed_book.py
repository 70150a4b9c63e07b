"""The closed-file adapter, on a small workbook, read back by openpyxl."""

import re
import zipfile
from datetime import datetime

import openpyxl
import pytest
from xlsxwriter import Workbook

from peakbook.errors import InputError
from peakbook_sheets.book.port import LAST_ROW, NOT_CALCULATED, value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from support.excel_rules import excel_faults
from support.libreoffice import formula_results

pytestmark = pytest.mark.filterwarnings("ignore:Sparkline")


@pytest.fixture
def path(tmp_path):
    """Two stacked tables on one sheet, and a sheet of the user's own that looks at them."""
    path = tmp_path / "book.xlsx"
    with Workbook(path) as workbook:
        ours, theirs = workbook.add_worksheet("Our sheet"), workbook.add_worksheet("Mine")
        day = workbook.add_format({"num_format": "dd/mm/yyyy hh:mm"})
        clock = workbook.add_format({"num_format": "[h]:mm"})
        ours.write_row("A1", [0.06, "label"])
        ours.write_formula("C1", "=NA()", None, "#N/A")
        ours.write_datetime("D1", datetime(2025, 3, 1, 0, 15), day)
        ours.write_number("E1", 1, clock)
        ours.write_formula("F1", "=Mine!A2", None, 7)
        ours.write_formula("G1", '=label&"/kWh"', None, "label/kWh")
        double = {"header": "Double", "formula": "=2*[@Price]"}
        columns = [{"header": "Name"}, {"header": "Price"}, double]
        ours.add_table("A3:C5", {"name": "upper", "columns": columns, "data": [["a", 1], ["b", 2]]})
        ours.data_validation("B4:B5", {"validate": "decimal", "criteria": ">", "value": 0})
        ours.merge_range("A8:C8", "Heading", workbook.add_format())
        ours.add_table("A9:A10", {"name": "lower", "data": [[5]]})
        ours.write_comment("A10", "A note")
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "='Our sheet'!$B$4:$B$5", "name": "='Our sheet'!$B$1"})
        ours.insert_chart("E12", chart)
        for name, cells in {"rate": "A1", "label": "B1", "top": "A1:G1", "foot": "A10"}.items():
            workbook.define_name(name, "='Our sheet'!" + re.sub(r"([A-Z])", r"$\1$", cells))
        theirs.write_formula("A1", "=A3+1", None, 13)
        theirs.write_formula("A2", "=3+4", None, 7)
        theirs.write_formula("A3", "=rate*200", None, 12)
        theirs.write_formula("A4", "=SUM('Our sheet'!B4:B5)+'Our sheet'!A10", None, 8)
        theirs.write_formula("A5", '=INDIRECT("A2")', None, 7)
        theirs.write_array_formula("B1:B2", "{=upper[Price]}", None, 1)
        theirs.insert_textbox("D2", "Keep me")
        theirs.add_sparkline("C1", {"range": "Mine!A1:A3"})
    return path


def saved(book, path):
    book.save(path)
    assert excel_faults(path) == []
    return openpyxl.load_workbook(path)


def part(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name).decode()


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        parts = {each: archive.read(each) for each in archive.namelist()}
    parts[name] = change(parts[name].decode()).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in parts.items():
            archive.writestr(each, content)


def test_errors_dates_and_times_are_read_as_the_port_says(path):
    block = ClosedBook(path).read("TOP")
    assert block.rows == [[0.06, "label", "#N/A", datetime(2025, 3, 1, 0, 15), 1, 7, "label/kWh"]]
    assert block.address(0, 2) == "'Our sheet'!C1"
    assert ClosedBook(path).read("absent") is None


@pytest.mark.parametrize("text", ["=1+1", " <a & b> ", "007", "bell\x07_x0041_", "钢厂\n2"])
def test_text_stays_text(path, text):
    book = ClosedBook(path)
    book.write("label", [[text]])
    assert saved(book, path)["Our sheet"]["B1"].data_type == "s"
    assert value_of(ClosedBook(path), "label") == text


def test_a_growing_table_pushes_down_all_that_is_beneath(path):
    book = ClosedBook(path)
    book.write_table("upper", {"Name": list("vwxyz"), "Price": [1.0, 2.0, 3.0, 4.0, 5.0]})
    book.cache_table("upper", {"Double": [2.0, 4.0, 6.0, 8.0, 10.0]})
    workbook = saved(book, path)
    sheet = workbook["Our sheet"]
    assert dict(sheet.tables.items()) == {"upper": "A3:C8", "lower": "A12:A13"}
    assert (sheet["C8"].value, formula_results(path)["'Our sheet'!C8"]) == (sheet["C4"].value, 10)
    assert str(sheet.merged_cells) == "A11:C11"
    assert str(sheet.data_validations.dataValidation[0].sqref) == "B4:B8"
    assert sheet["A13"].comment.text == "A note"
    assert workbook["Mine"]["A4"].value == "=SUM('Our sheet'!B4:B8)+'Our sheet'!A13"
    assert ClosedBook(path).read("foot").address() == "'Our sheet'!A13"
    assert "$B$4:$B$8" in part(path, "xl/charts/chart1.xml")
    assert sheet._charts[0].anchor._from.row == 14


def test_a_shrinking_table_leaves_no_old_rows_and_can_grow_again(path):
    book = ClosedBook(path)
    book.write_table("upper", {"Name": [], "Price": []})
    sheet = saved(book, path)["Our sheet"]
    assert sheet.tables["upper"].ref == "A3:C4"
    assert [cell.value for row in sheet["A4:B5"] for cell in row] == [None] * 4
    book = ClosedBook(path)
    book.write_table("upper", {"Name": ["p", "q"], "Price": [1.0, 2.0]})
    assert saved(book, path)["Our sheet"].tables["lower"].ref == "A9:A10"
    assert "$B$4:$B$5" in part(path, "xl/charts/chart1.xml")


def test_rows_typed_beneath_a_table_count_but_the_next_heading_does_not(path):
    workbook = openpyxl.load_workbook(path)
    workbook["Our sheet"]["A6"], workbook["Our sheet"]["A7"] = "c", "d"
    workbook.save(path)
    assert [row[0] for row in ClosedBook(path).read_table("upper").rows] == ["Name", *"abcd"]


def test_a_totals_row_is_neither_read_nor_lost(tmp_path):
    path = tmp_path / "totals.xlsx"
    with Workbook(path) as workbook:
        options = {"name": "prices", "total_row": True, "data": [[1]]}
        options["columns"] = [{"header": "Price", "total_string": "Total"}]
        workbook.add_worksheet("S").add_table("A1:A3", options)
    book = ClosedBook(path)
    assert book.read_table("prices").rows == [["Price"], [1]]
    book.write_table("prices", {"Price": [1.0, 2.0, 3.0]})
    sheet = saved(book, path)["S"]
    assert [cell.value for cell in sheet["A"]] == ["Price", 1, 2, 3, "Total"]
    assert (sheet.tables["prices"].ref, sheet.tables["prices"].autoFilter.ref) == ("A1:A5", "A1:A4")


def test_whatever_was_pasted_over_a_table_is_read_and_then_replaced(path):
    workbook = openpyxl.load_workbook(path)
    workbook["Our sheet"]["C14"] = "far corner"
    workbook.save(path)
    book = ClosedBook(path)
    assert book.read_table("lower", onwards=True).rows[-1] == [None, None, "far corner"]
    book.write_table("lower", {"Start": [1.0], "kW": [2.0]}, onwards=True)
    saved(book, path)
    assert ClosedBook(path).read_table("lower", onwards=True).rows == [["Start", "kW"], [1, 2]]


def test_only_results_that_a_change_reaches_are_dropped(path):
    book = ClosedBook(path)
    book.write("rate", [[0.1]])
    book.write("label", [["USD"]])
    saved(book, path)
    results = formula_results(path)
    assert [results[f"Mine!A{row}"] for row in (1, 3, 5)] == [NOT_CALCULATED] * 3
    assert [results[at] for at in ("Mine!A2", "Mine!A4", "'Our sheet'!F1")] == [7, 8, 7]
    assert results["'Our sheet'!G1"] == "USD/kWh"
    assert 'fullCalcOnLoad="1"' in part(path, "xl/workbook.xml")
    chart = part(path, "xl/charts/chart1.xml")
    assert "<c:v>USD</c:v>" in chart and "numCache" not in chart


def test_every_cell_of_a_stale_array_is_emptied(path):
    book = ClosedBook(path)
    book.write_table("upper", {"Price": [8.0, 9.0]})
    saved(book, path)
    sheet = openpyxl.load_workbook(path, data_only=True)["Mine"]
    assert (sheet["B1"].value, sheet["B2"].value) == (None, None)


def test_shapes_and_sparklines_survive(path):
    drawing = part(path, "xl/drawings/drawing2.xml")
    book = ClosedBook(path)
    book.write("rate", [[0.1]])
    book.save(path)
    assert "Keep me" in drawing and part(path, "xl/drawings/drawing2.xml") == drawing
    assert "<xm:f>Mine!A1:A3</xm:f>" in part(path, "xl/worksheets/sheet2.xml")


def test_names_are_found_on_a_sheet_that_was_renamed(path):
    rewrite(path, "xl/workbook.xml", lambda xml: xml.replace("Our sheet", "Eingaben &amp; mehr"))
    assert ClosedBook(path).read("rate").address() == "'Eingaben & mehr'!A1"
    assert ClosedBook(path).read_table("upper").sheet == "Eingaben & mehr"


def test_shared_formulas_are_spelt_out(path):
    def share(xml):
        xml = xml.replace("<f>A3+1</f>", '<f t="shared" ref="A1:A2" si="0">A3+$A$5</f>')
        return xml.replace("<f>3+4</f>", '<f t="shared" si="0"/>')

    rewrite(path, "xl/worksheets/sheet2.xml", share)
    book = ClosedBook(path)
    book.write("rate", [[0.1]])
    assert saved(book, path)["Mine"]["A2"].value == "=A4+$A$5"


def test_dates_count_from_1904_where_the_workbook_does(path):
    rewrite(
        path, "xl/workbook.xml", lambda xml: xml.replace("<workbookPr", '<workbookPr date1904="1"')
    )
    assert ClosedBook(path).read("top").rows[0][3] == datetime(2029, 3, 2, 0, 15)


def test_a_table_that_is_too_long_is_refused(path):
    with pytest.raises(InputError, match="do not fit on a sheet"):
        ClosedBook(path).write_table("lower", {"Column1": [None] * LAST_ROW})


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_text("time,kW", encoding="utf-8"), "not an xlsx workbook"),
        (lambda path: path.write_bytes(path.read_bytes()[:900]), "cut short"),
        (lambda path: path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(99)), "password"),
        (lambda path: path.unlink(), "cannot be read"),
        (lambda path: rewrite(path, "xl/worksheets/sheet1.xml", lambda xml: xml[:-40]), "damaged"),
        (lambda path: rewrite(path, "xl/styles.xml", lambda _: "<!ENTITY a 'b'>"), "entities"),
    ],
)
def test_a_file_that_is_no_sound_workbook_is_refused(path, spoil, words):
    spoil(path)
    with pytest.raises(InputError, match=words):
        ClosedBook(path).read("rate")
