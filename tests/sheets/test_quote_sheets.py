"""The Catalogue and Quote sheets, the customer's copy, and the commands that make them."""

import json
import re
import zipfile

import numpy_financial as npf
import pytest

from peakbook.errors import InputError
from peakbook.meter.reader import rows_of
from peakbook.realism.inputs import ReplayInputs
from peakbook.storage.catalogue import Catalogue
from peakbook.studies.quote.inputs import QuoteInputs
from peakbook_addin.cli.app import main
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import Package
from peakbook_sheets.customer_copy import save_customer_copy
from peakbook_sheets.declarations import Example
from peakbook_sheets.runner import run_study
from peakbook_sheets.sheets.studies.quote import proposal
from peakbook_sheets.template import new_book
from support import libreoffice
from support.excel_rules import excel_faults
from support.small_cases import factory_case, hourly_factory

ALIKE = {"power_kw": 50, "usable_kwh": 80, "round_trip_efficiency": 0.88, "max_units": 5}
CATALOGUE = Catalogue(
    products=[
        ALIKE | {"name": "Heron", "price": 27_183, "vendor_cost": 19_319, "source": "Privylist"},
        ALIKE | {"name": "Wombat", "price": 31_417, "vendor_cost": 22_447},
        ALIKE | {"name": "Quokka", "price": 86_531, "vendor_cost": 61_879},
    ]
)
PRICE = 52_000
# Names, prices and costs; then those of two units, and the margins at list and quoted prices.
SECRETS = ("Wombat", "Quokka", "Privylist", 27_183, 31_417, 86_531, 19_319, 22_447, 61_879, 263.17)
SECRETS += (54_366, 38_638, 15_728, 13_362, "margin", "Catalogue", "list_price")


def records(book, table):
    header, *rows = book.read_table(table).rows
    return [dict(zip(header, row, strict=True)) for row in rows if row[0] is not None]


@pytest.fixture(scope="module")
def quoted(tmp_path_factory):
    """The vendor's workbook, the customer's copy, and the quote that both hold."""
    folder = tmp_path_factory.mktemp("quote")
    money = {"income_tax_rate": 0.25, "inflation_rate": 0.02, "grant_share": 0.1}
    case = factory_case(site_name="=1+1", energy_cost_per_kwh=263.17, horizon_years=22, **money)
    inputs = QuoteInputs(customer="=1+1", terms="=2+2", product="Heron", units=2, price=PRICE)
    quick = ReplayInputs(years=10, tuning_years=10)
    book = new_book(Example(case, {"quote": inputs, "catalogue": CATALOGUE, "replay": quick}))
    run_study(book, "catalogue")
    result = run_study(book, "quote").result
    book.save(folder / "vendor.xlsx")
    save_customer_copy(ClosedBook(folder / "vendor.xlsx"), folder / "copy.xlsx")
    return folder / "vendor.xlsx", folder / "copy.xlsx", result


@pytest.fixture(scope="module")
def recalculated(quoted, soffice):
    vendor, copy, _ = quoted
    other_rate = libreoffice.edited(copy, copy.with_stem("other-rate"), discount_rate=0.11)
    paths = {"vendor": vendor, "copy": copy, "other rate": other_rate}
    outdated = libreoffice.edited(vendor, vendor.with_stem("outdated"), replay_year_noise=0.1)
    again = libreoffice.saved_again(*paths.values(), outdated)
    return dict(zip([*paths, "outdated"], again, strict=True))


def test_the_catalogue_sheet_ranks_the_products(quoted):
    book = ClosedBook(quoted[0])
    offers = records(book, "catalogue_offers")
    units = int(offers[0]["System"].removesuffix(" × Heron"))
    assert offers[0]["Price"] == pytest.approx(units * 27_183)
    assert offers[0]["Your margin"] == units * (27_183 - 19_319)
    assert {row["System"].split(" × ")[1] for row in offers} == {"Heron", "Wombat", "Quokka"}
    assert [row["NPV"] for row in offers] == sorted((row["NPV"] for row in offers), reverse=True)
    assert value_of(book, "catalogue_is_current")


def test_an_empty_catalogue_gets_invented_products_and_the_quote_says_so():
    quick = ReplayInputs(years=10, tuning_years=10)
    book = new_book(Example(factory_case(), {"replay": quick}))
    run_study(book, "catalogue")
    assert len(records(book, "catalogue_products")) == 5
    assert "invented" in value_of(book, "catalogue_warnings")
    run_study(book, "quote")
    assert "invented product" in value_of(book, "quote_warnings")


def test_both_pages_show_the_engines_figures(quoted):
    vendor, copy, result = quoted
    words, figures = proposal.read(ClosedBook(copy))
    assert (words, figures) == proposal.read(ClosedBook(vendor))
    assert figures[proposal.PRICE] == pytest.approx(PRICE)
    assert figures["quote_realistic_npv"] == pytest.approx(result.system.tuned.expected_npv)
    assert figures["quote_realistic_saving"] == pytest.approx(result.system.tuned.expected_saving)
    assert figures["quote_ideal_npv"] == pytest.approx(result.system.sizing.npv)
    assert "grant +5,200" in dict(words.assumptions)["Also counted"]
    assert words.warnings == list(result.warnings) != []
    assert "rests on one peak" in words.warnings[-1]
    assert value_of(ClosedBook(vendor), "quote_vendor_margin") == pytest.approx(13_362)
    assert excel_faults(vendor) == excel_faults(copy) == []


def secrets_in(path):
    with zipfile.ZipFile(path) as archive:
        parts = [name + archive.read(name).decode() for name in archive.namelist()]
    # Page margins and the drawings' offsets are no secret.
    text = re.sub(r"<(c:)?pageMargins[^>]*>|<xdr:\w+Off>\d+", "", " ".join(parts))
    found = re.findall(r"\d[\d,]*(?:\.\d+)?", text)
    numbers = {round(float(each.replace(",", "")), 2) for each in found}
    return {
        secret
        for secret in SECRETS
        if (secret.casefold() in text.casefold() if isinstance(secret, str) else secret in numbers)
    }


def test_no_part_of_the_copy_holds_a_cost_or_another_product(quoted):
    vendor, copy, _ = quoted
    assert secrets_in(copy) == set()
    # The search does find them where they are. No cell holds the cost of two units.
    assert secrets_in(vendor) >= set(SECRETS) - {38_638, 15_728}
    entries = Document(Package(copy)).entries
    shown = [(each.get("name"), each.get("state")) for each in entries]
    assert shown == [("Quote", None), ("Cash flow", None), ("Monthly peaks", None)]
    assert not [name for name in zipfile.ZipFile(copy).namelist() if re.search("vba|extern", name)]


def test_libreoffice_agrees_with_every_stored_result(quoted, recalculated):
    vendor, copy, _ = quoted
    assert libreoffice.wrong_stored_results(copy, recalculated["copy"]) == {}
    wrong = libreoffice.wrong_stored_results(vendor, recalculated["vendor"])
    assert [at for at in wrong if re.match("'?(Quote|Catalogue)", at)] == []
    assert value_of(ClosedBook(recalculated["vendor"]), "quote_is_current")
    assert not value_of(ClosedBook(recalculated["outdated"]), "quote_is_current")


def test_the_customer_can_change_the_discount_rate(quoted, recalculated):
    system, book = quoted[2].system, ClosedBook(recalculated["other rate"])
    for outlook, appraisal in (("realistic", system.realistic), ("ideal", system.sizing.appraisal)):
        live = [value_of(book, f"live_{outlook}_{key}") for key in ("npv", "irr", "payback_years")]
        expected = [npf.npv(0.11, appraisal.flows.net), appraisal.irr, appraisal.payback_years]
        assert live == pytest.approx(expected)
        assert value_of(book, f"quote_{outlook}_npv") == pytest.approx(appraisal.npv)
    assert "differ from the proposal" in value_of(book, "live_verdict")


def test_names_stay_text(recalculated):
    for path in (recalculated["vendor"], recalculated["copy"]):
        words, _ = proposal.read(ClosedBook(path))
        assert words.parties[:2] == [("Prepared for", "=1+1"), ("Site", "=1+1")]
        assert words.terms == ["=2+2"]


def test_the_proposal_prints_on_one_page_however_long_its_warnings(quoted, soffice, tmp_path):
    book = ClosedBook(quoted[1])
    words, figures = proposal.read(book)
    words.warnings.extend(["A long warning. " * 20] * 12)
    proposal.write(book, words, figures)
    book.save(tmp_path / "long.xlsx")
    for path in (quoted[0], tmp_path / "long.xlsx"):
        assert len(libreoffice.rendered(path, tmp_path, "Quote", dots_per_inch=10)) == 1


def change_a_price(book):
    prices = [row["Price"] + 1 for row in records(book, "catalogue_products")]
    book.write_table("catalogue_products", {"Price": [*prices, None, None]})


def fail_a_run(book):
    with pytest.raises(InputError, match=r"'Quote inputs'!B\d+.*at most 5"):
        run_study(book, "quote", {"units": 9})
    book.write("quote_units", [[2.0]])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book.write("discount_rate", [[0.07]]), "out of date"),
        (lambda book: book.write("quote_customer", [["Another"]]), "out of date"),
        (change_a_price, "out of date"),
        (fail_a_run, "last run failed"),
        (lambda book: book.write(proposal.PRICE, [[40_000.0]]), "typed over"),
        (lambda book: book.write("quote_realistic_saving", [[99_000.0]]), "typed over"),
        (lambda book: book.write("quote_inputs_at_run", [[None]]), "no quote yet"),
    ],
)
def test_the_copy_is_refused_unless_the_quote_is_current(quoted, tmp_path, change, message):
    book = ClosedBook(quoted[0])
    change(book)
    with pytest.raises(InputError, match=message):
        save_customer_copy(book, tmp_path / "copy.xlsx")
    assert not list(tmp_path.iterdir())


def test_where_nothing_pays_the_earlier_proposal_is_gone(quoted, tmp_path):
    book = ClosedBook(quoted[0])
    run_study(book, "quote", {"product": "", "units": "", "price": "", "demand_price_per_kw": 1})
    words, figures = proposal.read(book)
    assert (words.title, words.system, words.explanation) == ("No proposal", [], [])
    assert words.terms == ["For the vendor: Quote inputs says what to try next."]
    assert set(figures.values()) == {None} and "Valid until" not in dict(words.parties)
    assert records(book, "quote_ideal_cash") == []
    with pytest.raises(InputError, match=r"no proposal to copy.*no product pays"):
        save_customer_copy(book, tmp_path / "copy.xlsx")


def command(capsys, *arguments, code=0):
    with pytest.raises(SystemExit, match=str(code)):
        main([*map(str, arguments), "--json"])
    printed = capsys.readouterr()
    return printed.err if code else json.loads(printed.out)


def test_from_a_meter_file_to_the_copy_in_one_command(quoted, tmp_path, capsys):
    meter, copy = tmp_path / "site.csv", tmp_path / "copy.xlsx"
    lines = (f"{time},{kw}\n" for time, kw, _ in rows_of(hourly_factory()))
    meter.write_text("".join(lines), encoding="utf-8")
    quote = ("quote", meter, "--catalogue", quoted[0], "--customer", "Acme")
    printed = command(capsys, *quote, "--customer-copy", copy)
    assert (printed["system"]["product"], printed["customer_copy"]) == ("Heron", str(copy))
    npv = value_of(ClosedBook(copy), "live_realistic_npv")
    assert npv == pytest.approx(printed["system"]["realistic"]["npv"])
    assert sorted(tmp_path.iterdir()) == [copy, meter]
    assert "exists already" in command(capsys, *quote, "--customer-copy", copy, code=2)
    assert "in EUR" in command(capsys, *quote, "--set", "currency=USD", code=2)
    assert "--units" in command(capsys, *quote, "--units", "1.5", code=2)


def test_run_writes_the_copy_but_never_over_the_vendors_workbook(quoted, tmp_path, capsys):
    run = ("run", quoted[0], "-o", tmp_path / "again.xlsx", "--force", "--customer-copy")
    assert "a file of your own" in command(capsys, *run, quoted[0], code=2)
    command(capsys, *run, tmp_path / "copy.xlsx", "--set", "price=50000")
    assert value_of(ClosedBook(tmp_path / "copy.xlsx"), proposal.PRICE) == pytest.approx(50_000)
