"""The realistic ranking on the Catalogue sheet, in today's workbook and in older ones."""

from pathlib import Path

import pytest

from peakbook import Catalogue, ReplayInputs
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import refresh, run_study
from peakbook_sheets.template import new_book
from support.small_cases import factory_case


def records(book, table):
    header, *rows = book.read_table(table).rows
    return [dict(zip(header, row, strict=True)) for row in rows if row[0] is not None]


def test_the_sheet_leads_with_what_quote_offers_and_follows_the_controllers_inputs():
    case = factory_case(demand_period="month", demand_price_per_kw=20, budget=300_000)
    inputs = {"catalogue": Catalogue.invented(), "replay": ReplayInputs(growth=0.1)}
    book = new_book(Example(case, inputs))
    choice = run_study(book, "catalogue").result
    system = run_study(book, "quote").result.system
    first, *_, last = records(book, "catalogue_realistic")
    assert value_of(book, "catalogue_headline").startswith(f"Offer {system.name}:")
    assert (first["System"], first["Behind by"]) == (system.name, 0)
    assert first["Realistic NPV"] == pytest.approx(system.tuned.expected_npv)
    assert first["Cautious saving"] == pytest.approx(system.tuned.p90_saving)
    assert last["System"] == "Container 500: outside the limits"
    for row, offer in zip(records(book, "catalogue_offers")[:-1], choice.offers, strict=True):
        assert [row["NPV"], row["Realistic NPV"]] == pytest.approx(
            [offer.point.npv, offer.realistic.npv]
        )
    assert value_of(book, "catalogue_is_current")
    book.write("replay_growth", [[0.0]])
    refresh(book)
    assert not value_of(book, "catalogue_is_current")


@pytest.mark.parametrize("name", ["format-1.xlsx", "format-2.xlsx"])
def test_an_older_sheet_keeps_its_ideal_table_and_says_what_it_lacks(name):
    book = ClosedBook(Path(__file__).parent / "released" / name)
    choice = run_study(book, "catalogue").result
    npvs = [row["NPV"] for row in records(book, "catalogue_offers")]
    assert npvs == pytest.approx([each.point.npv for each in choice.offers])
    assert "realistic" in value_of(book, "catalogue_headline")
    assert any("press Upgrade" in str(line) for [line] in book.read("catalogue_warnings").rows)
