"""LibreOffice presses our real macros, which reach Python, which works through xlwings."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from peakbook.load.synthetic import factory_load
from peakbook.meter.reader import rows_of
from peakbook_addin import buttons
from peakbook_addin.cli.app import main
from peakbook_addin.live.book import LiveBook
from peakbook_addin.setup import self_test
from peakbook_addin.xlam import ribbon
from peakbook_sheets import runner
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook
from peakbook_sheets.declarations import Example
from peakbook_sheets.template import blank_case, new_workbook
from support.calc_addin import AddIn

BUTTONS = {button.label: button for group in ribbon.groups().values() for button in group}
FIGURES = ("energy_kwh", "power_kw", "investment", "npv", "irr", "payback_years")


def command(capsys, *arguments):
    with pytest.raises(SystemExit, match="0"):
        main([*map(str, arguments), "--json"])
    return json.loads(capsys.readouterr().out)


def meter_file(path, **shape):
    rows = rows_of(factory_load(**shape))
    path.write_text("".join(f"{time},{kw}\n" for time, kw, _ in rows), encoding="utf-8")
    return path


def assert_same_as(add_in, printed):
    live, closed = LiveBook(add_in.book), ClosedBook(Path(printed["workbook"]))
    assert add_in.app.alerts == add_in.told == []
    assert printed["energy_kwh"] > 0
    for name in FIGURES:
        assert value_of(live, f"size_{name}") == pytest.approx(printed[name], rel=1e-6)
    assert value_of(live, "live_npv") == pytest.approx(printed["npv"], rel=1e-6)
    assert value_of(live, "size_is_current")
    for table in ("meter_readings", "dispatch_intervals"):
        found, expected = (book.read_table(table, onwards=True).rows for book in (live, closed))
        assert [row[0] for row in found] == [row[0] for row in expected]
        assert [row[1] for row in found[1:]] == pytest.approx([row[1] for row in expected[1:]])


def test_size_equals_peakbook_run_and_a_shorter_load_leaves_no_old_rows(
    open_in_calc, tmp_path, capsys
):
    long = meter_file(tmp_path / "long.csv", year=2024, step_minutes=60)
    solved = command(capsys, "size", long, "-o", tmp_path / "solved.xlsx")
    add_in = AddIn(open_in_calc(tmp_path / "solved.xlsx"))
    add_in.book.names["discount_rate"].refers_to_range.value = 0.09
    add_in.press(BUTTONS["Size"])
    first = command(capsys, "run", tmp_path / "solved.xlsx", "--set", "discount_rate=0.09")
    assert first["npv"] < solved["npv"]
    assert_same_as(add_in, first)
    assert add_in.app.statuses[-1] is False and len(add_in.app.statuses) > 4
    assert (add_in.app.calculation, add_in.app.screen_updating) == ("automatic", True)

    short = meter_file(tmp_path / "Zähler's & co.csv", seed=2, step_minutes=60)
    add_in.chosen_file = str(short)
    add_in.press(BUTTONS["Import meter file"])
    assert not value_of(LiveBook(add_in.book), "size_is_current")
    add_in.press(BUTTONS["Size"])
    command(capsys, "new", tmp_path / "short.xlsx", "--load", short, "--set", "discount_rate=0.09")
    assert_same_as(add_in, command(capsys, "run", tmp_path / "short.xlsx"))


def test_the_self_test_solves_through_a_button_and_a_function(open_in_calc, tmp_path):
    self_test.write_workbook(tmp_path / "self-test.xlsx")
    assert value_of(ClosedBook(tmp_path / "self-test.xlsx"), "self_test_verdict").startswith("FAIL")
    add_in = AddIn(open_in_calc(tmp_path / "self-test.xlsx"))
    add_in.enter_formulas_again("Self-test")
    add_in.press(replace(BUTTONS["Self-test"], macro="PeakbookRun"))
    live = LiveBook(add_in.book)
    steps = live.read_table("self_test_steps").rows[1:]
    # LibreOffice's macros cannot return an error value, and its references ignore a table's size.
    failed = [step for step, result, _ in steps if result != self_test.PASS]
    assert failed == ["Charts follow their tables", "A function's error is a real one"], steps
    assert value_of(live, "self_test_verdict").startswith("FAIL: 2 of 9")
    assert [detail.endswith(" 70,000.") for _, _, detail in steps].count(True) == 3


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "blank.xlsx"
    new_workbook(path, Example(blank_case()))
    return path


def test_faults_are_shown_in_plain_words_and_excel_is_restored(
    open_in_calc, blank, monkeypatch, tmp_path
):
    add_in = AddIn(open_in_calc(blank))
    rate = add_in.book.names["discount_rate"].refers_to_range
    rate.value = "=NA()"
    add_in.app.calculation = "manual"
    add_in.press(BUTTONS["Size"])
    (alert,) = add_in.app.alerts
    assert f"Assumptions!B{rate.row}" in alert and "#N/A" in alert and "no meter readings" in alert
    selected = add_in.document.CurrentSelection.AbsoluteName.replace("$", "").replace(".", "!")
    assert alert.splitlines()[1].startswith(f"- {selected}")

    link = add_in.book.names["last_problem_links"].refers_to_range(1, 1)
    assert (link.value, link.offset(0, 1).value) == ("Go to cell", selected)

    monkeypatch.setattr("pathlib.Path.home", lambda: tmp_path)
    monkeypatch.setattr(runner, "run_study", lambda *arguments: 1 / 0)
    add_in.press(BUTTONS["Size"])
    assert "ZeroDivisionError" in add_in.app.alerts[1] and "Traceback" not in add_in.app.alerts[1]
    assert "Traceback" in (tmp_path / ".peakbook/last-fault.log").read_text(encoding="utf-8")

    add_in.chosen_file = "https://example.sharepoint.com/meter.csv"
    add_in.press(BUTTONS["Import meter file"])
    assert "web address" in add_in.app.alerts[2]

    add_in.chosen_file = str(tmp_path / "Proposal")
    add_in.press(BUTTONS["Customer's copy"])
    assert "no quote yet" in add_in.app.alerts.pop()

    monkeypatch.setattr(buttons, "__version__", "99")
    add_in.press(BUTTONS["Size"])
    assert "peakbook install" in add_in.app.alerts[3]
    app = add_in.app
    assert (app.calculation, app.screen_updating, app.enable_events, app.status_bar) == (
        "manual",
        True,
        True,
        False,
    )


def test_a_tariff_is_imported_and_a_hidden_sheet_can_be_reached(open_in_calc, blank, tmp_path):
    add_in = AddIn(open_in_calc(blank))
    every_hour = [[0] * 24] * 12
    rate = {
        "name": "=Synthetic rate",
        "energyratestructure": [[{"rate": 0.123456}]],
        "energyweekdayschedule": every_hour,
        "energyweekendschedule": every_hour,
    }
    (tmp_path / "rate.json").write_text(json.dumps(rate), encoding="utf-8")
    add_in.chosen_file = str(tmp_path / "rate.json")
    add_in.press(BUTTONS["Import tariff"])
    assert add_in.app.alerts == []
    assert "=Synthetic rate" in value_of(LiveBook(add_in.book), "tariff_name")

    assert not add_in.book.sheets["Summary"].visible
    add_in.press(replace(BUTTONS["Size"], macro="PeakbookShowSheet", tag="sheet_summary"))
    assert add_in.told == []
    assert add_in.document.CurrentController.ActiveSheet.Name == "Summary"
