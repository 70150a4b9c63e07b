"""Compare, Lookup, Sensitivity and Break-even, with LibreOffice as the judge of their formulas."""

import pytest

from peakbook import InputError
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.registry import example
from peakbook_sheets.runner import run_study
from peakbook_sheets.template import new_book
from support.libreoffice import edited, saved_again, wrong_stored_results

ACROSS = {"column_input": "Demand price", "column_values": "80; 131; 200"}
PICKS = {
    "between": {"lookup_pick_row": 0.73, "lookup_pick_column": 190, "lookup_map_figure": "Power"},
    "outside": {"lookup_pick_row": 1.6},
}


def column(book, table, header):
    headers, *rows = book.read_table(table).rows
    return [row[headers.index(header)] for row in rows]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The li example after all four studies, and its lookup table's cells."""
    book, path = new_book(example("li")), tmp_path_factory.mktemp("li") / "li.xlsx"
    outcomes = {name: run_study(book, name) for name in ("compare", "sensitivity", "breakeven")}
    outcomes["lookup"] = run_study(book, "lookup", ACROSS)
    book.save(path)
    return path, outcomes


@pytest.fixture(scope="module")
def recalculated(solved, soffice):
    path, _ = solved
    copies = [edited(path, path.with_stem(name), **picks) for name, picks in PICKS.items()]
    return dict(zip(["as run", *PICKS], saved_again(path, *copies), strict=True))


def test_every_stored_result_is_what_the_formula_gives(solved, recalculated):
    wrong = wrong_stored_results(solved[0], recalculated["as run"])
    sheets = ("Compare", "Lookup", "Sensitivity", "Break-even")
    assert {at: both for at, both in wrong.items() if at.lstrip("'").startswith(sheets)} == {}


def test_the_picker_takes_the_nearest_cell_with_no_add_in(solved, recalculated):
    book, cells = ClosedBook(recalculated["between"]), solved[1]["lookup"].result.cells
    assert [value_of(book, f"lookup_nearest_{side}") for side in ("row", "column")] == [0.8, 200]
    assert value_of(book, "lookup_picked_npv") == pytest.approx(cells[2][2].npv)
    assert column(book, "lookup_slice", "Power") == pytest.approx([r[2].power_kw for r in cells])
    for shown, row in zip(book.read("lookup_map").rows, cells, strict=False):
        assert shown[:3] == pytest.approx([cell.power_kw for cell in row])
    assert value_of(book, "lookup_is_current")


def test_the_picker_does_not_guess_beyond_the_table(recalculated):
    assert value_of(ClosedBook(recalculated["outside"]), "lookup_picked_npv") == "not in the table"


def test_the_sheets_hold_the_results(solved):
    book, outcomes = ClosedBook(solved[0]), solved[1]
    assert column(book, "compare_ranking", "Technology")[0] == "Li-ion"
    ranges = [swing.npv_range for swing in outcomes["sensitivity"].result.swings]
    assert column(book, "sensitivity_tornado", "Range") == pytest.approx(ranges)
    # By hand: a kW shaved saves 131, and needs 1 / 0.926 kW at 721 and 9.5 a year.
    annuity = sum(1.02**-year for year in range(1, 11))
    by_hand = (131 * 0.925946 - 9.5) * annuity / 721
    assert column(book, "breakeven_answers", "Break-even") == pytest.approx([by_hand] * 2, rel=1e-4)


def test_a_smaller_table_leaves_nothing_behind_and_a_fault_names_its_cell(solved):
    book = ClosedBook(solved[0])
    book.write("lookup_pick_row", [[0.95]])
    one_input = {"row_input": "peak_capping", "row_values": "10%; 95%"}
    run_study(book, "lookup", one_input | {"column_input": "", "column_values": ""})
    assert column(book, "lookup_cells", "Result") == ["Li-ion", "cannot be met"]
    assert value_of(book, "lookup_picked_npv") == "cannot be met"
    assert not any(cell for row in book.read("lookup_map").rows for cell in row)
    book.write("lookup_row_values", [["ten"]])
    with pytest.raises(InputError, match=book.read("lookup_row_values").address()):
        run_study(book, "lookup")
