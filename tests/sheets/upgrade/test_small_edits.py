"""Small edits to Peakbook's own sheets, which an upgrade must carry or list but never pass over."""

import pytest
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.filters import AutoFilter

from peakbook_sheets import upgrade_workbook
from peakbook_sheets.book.xlsx.book import ClosedBook
from support.excel_rules import excel_faults
from support.upgrading import FORMAT_1, ROWS_ADDED, opened


def edit(book):
    own, cash = book.create_sheet("Model"), book["Cash flow"]
    own["B1"] = -300000
    own["B2"] = "=COUNTA(Start!A34:B40)"
    own["B3"] = '=INDIRECT("B1")'
    cash["D21"], cash["D28"], cash["D14"] = "=Model!B1", None, None
    cash["E30"] = cash["E30"].value.replace("E29", "E27")
    book["Summary"]["A8"] = None

    sheet = book["Technologies"]
    sheet.row_dimensions[8].hidden = True
    table = sheet.tables["technologies"]
    table.autoFilter = AutoFilter(ref=table.ref)
    table.autoFilter.add_filter_column(0, ["generic"])
    book["Quote"]["R3"] = "margin 31%"
    book["Quote"].column_dimensions["R"].hidden = True
    sheet = book["Assumptions"]
    between = DataValidation("decimal", formula1="0", formula2="0.2", sqref="M22")
    for rule in (between, DataValidation("list", formula1='"yes,no"', sqref="M23")):
        sheet.add_data_validation(rule)


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("edits"), opened(FORMAT_1)
    edit(book)
    book.save(folder / "edited.xlsx")
    report = upgrade_workbook(folder / "edited.xlsx", folder / "upgraded.xlsx")
    assert excel_faults(report.workbook) == []
    return opened(report.workbook), {note.where: note.message for note in report.notes}


def test_every_changed_formula_is_listed(upgraded):
    _, notes = upgraded
    assert "=Model!B1" in notes["'Cash flow'!D21"]
    assert "had nothing" in notes["'Cash flow'!D28"]
    assert "E22:E27" in notes["'Cash flow'!E30"]
    assert "had nothing" in notes["Summary!A8"]


def test_a_deleted_row_of_formulas_is_listed(tmp_path):
    book = ClosedBook(FORMAT_1)
    place = book.read("live_npv")
    del book.document.sheet(place.sheet).rows[place.row]
    book.document.sheet(place.sheet).is_edited = True
    book.document.names["live_npv"][0].text = "#REF!"
    book.save(tmp_path / "shorter.xlsx")
    report = upgrade_workbook(tmp_path / "shorter.xlsx", tmp_path / "upgraded.xlsx")
    where = ClosedBook(report.workbook).read("live_npv").address()
    assert "had been deleted" in {note.where: note.message for note in report.notes}[where]


def test_what_was_hidden_stays_hidden(upgraded):
    book, notes = upgraded
    assert book["Technologies"].row_dimensions[8].hidden
    assert book["Quote"]["R3"].value == "margin 31%"
    assert book["Quote"].column_dimensions["R"].hidden
    assert any("A filter" in message for message in notes.values())


def test_validations_like_peakbooks_are_carried(upgraded):
    rules = {str(r.sqref): r for r in upgraded[0]["Assumptions"].data_validations.dataValidation}
    between, choice = (rules[f"M{row + ROWS_ADDED}"] for row in (22, 23))
    assert (between.formula2, choice.formula1) == ("0.2", '"yes,no"')


def test_a_reworded_remark_breaks_no_reference(upgraded):
    assert upgraded[0]["Model"]["B2"].value == "=COUNTA(Start!A35:B42)"


def test_a_worked_out_address_is_listed_only_if_cells_have_moved(upgraded, tmp_path):
    book, notes = upgraded
    # Columns have been added to the tables since format 1.
    assert "some cells have moved" in notes["Model!B3"]
    book.save(tmp_path / "current.xlsx")
    again = upgrade_workbook(tmp_path / "current.xlsx", tmp_path / "again.xlsx")
    assert "Model!B3" not in [note.where for note in again.notes]
