"""The blank workbook, and the files that are made from the declarations."""

from pathlib import Path

from peakbook.case import SECTIONS
from peakbook.parameters import declarations
from peakbook.studies.sweep.variables import variable_named
from peakbook_sheets.book.input_cells import InputReader
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import Package
from peakbook_sheets.inputs_page import inputs_page
from peakbook_sheets.kit.canvas import currency_formula, quoted
from peakbook_sheets.registry import STUDIES
from peakbook_sheets.template import blank_case
from support.excel_rules import excel_faults

ROOT = Path(__file__).resolve().parents[2]
REMEDY = "run `python workbook_templates/regenerate.py`"


def rounded(value):
    """Processors differ in the last digit of the IRR's scanned rates, which numpy's sinh gives."""
    return float(f"{value:.12g}") if isinstance(value, float) else value


def contents(path):
    """What a workbook holds, apart from how a version of XlsxWriter spells it."""
    document = Document(Package(path))
    cells = {
        (title, number, column): cell.formula or rounded(document.decode(cell))
        for title in document.parts
        for number, row in document.sheet(title).rows.items()
        for column, cell in row.cells.items()
        if not cell.is_empty
    }
    names = {name: [each.text for each in same] for name, same in document.names.items()}
    return cells, names, {name: table.area for name, table in document.tables.items()}


def test_the_shipped_template_is_in_step(blank):
    is_same = contents(ROOT / "workbook_templates" / "Peakbook.xlsx") == contents(blank)
    assert is_same, REMEDY


def test_the_page_of_inputs_is_in_step():
    is_same = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8") == inputs_page()
    assert is_same, REMEDY


def test_a_newcomer_sees_only_the_input_sheets(blank):
    entries = Document(Package(blank)).entries
    shown = [each.get("name") for each in entries if each.get("state") is None]
    assert shown == ["Start", "Load", "Tariff", "Prices", "Technologies", "Assumptions"]


def test_excel_would_have_nothing_to_repair(blank):
    assert excel_faults(blank) == []


def test_every_declared_input_has_a_cell_and_reads_back_as_written(blank):
    reader, case = InputReader(ClosedBook(blank)), blank_case()
    for section, group in SECTIONS.items():
        assert reader.parsed(group, (section,)) == getattr(case, section)
        assert {(section, name) for name in declarations(group)} <= reader.places.keys()
    for entry in STUDIES:
        if group := entry.study.inputs:
            assert reader.parsed(group, (entry.prefix,), entry.prefix) == (
                entry.study.shown_defaults or group()
            )
            assert {(entry.prefix, name) for name in declarations(group)} <= reader.places.keys()


def test_a_shown_default_differs_only_in_calling_an_input_by_its_label():
    shown = [each for entry in STUDIES if (each := entry.study.shown_defaults)]
    for inputs in shown:
        [(label, name)] = [
            (value, default)
            for (_, value), (_, default) in zip(inputs, type(inputs)(), strict=True)
            if value != default
        ]
        assert label != variable_named(blank_case(), label).name == name
    assert len(shown) == 2


def test_texts_in_formulas():
    assert currency_formula('{currency}/kW "peak"') == '=currency_in_use&"/kW ""peak"""'
    assert [len(piece) for piece in quoted("x" * 300).split("&")] == [242, 62]
