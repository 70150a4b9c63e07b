"""`peakbook demo`, `size`, `new` and `run`, as a user types them."""

import json
import shlex
import subprocess
import sys
import time
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from peakbook import Case, Technology, load_tariff, read_meter, size
from peakbook.runtime import progress
from peakbook.runtime.files import free_name
from peakbook_addin.cli import terminal
from peakbook_addin.cli.app import main
from peakbook_sheets.book.port import value_of
from peakbook_sheets.book.xlsx.book import ClosedBook

KEYS = """energy_kwh power_kw investment bill_before bill_after annual_cost npv irr payback_years
gap method solve_seconds warnings"""


@pytest.fixture
def peakbook(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds week.csv, and gives its exit code and output."""
    monkeypatch.chdir(tmp_path)
    hours = (datetime(2025, 1, 6) + timedelta(hours=hour) for hour in range(168))
    lines = [f"{hour},{300 if hour.hour == 11 else 100}" for hour in hours]
    Path("week.csv").write_text("\n".join(["start,load (kW)", *lines]), encoding="utf-8")

    def run(arguments):
        with pytest.raises(SystemExit) as exited:
            main(shlex.split(arguments))
        return exited.value.code, *capsys.readouterr()

    return run


def result_of(done):
    code, out, err = done
    assert code == 0, err
    return json.loads(out)


def imported_by(arguments):
    code = f"""import sys
from peakbook_addin.cli.app import main
try: main({arguments!r})
except SystemExit as exited: print(exited.code, *sys.modules, file=sys.stderr)"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    exit_code, *modules = done.stderr.splitlines()[-1].split()
    assert exit_code == "0"
    return set(modules)


def test_help_imports_nothing_heavy():
    heavy = {"pandas", "pyomo", "numba", "highspy", "scipy", "holidays", "xlwings", "xlsxwriter"}
    assert not heavy & imported_by(["--help"])


def test_a_new_workbook_loads_no_solver(tmp_path):
    heavy = {"pandas", "pyomo", "numba", "highspy", "scipy"}
    assert not heavy & imported_by(["new", str(tmp_path / "new.xlsx")])


def test_size_without_a_workbook_leaves_the_workbook_code_alone(peakbook):
    assert not {"xlsxwriter", "peakbook_sheets.runner"} & imported_by(["size", "week.csv"])


def test_size_gives_what_the_api_gives(peakbook):
    found = result_of(peakbook("size week.csv --annual-kwh 2e6 --set discount_rate=8% --json"))
    technologies = (Technology.preset("generic"),)
    case = Case(load=read_meter("week.csv"), tariff=load_tariff(), technologies=technologies)
    expected = size(case.with_settings({"annual_kwh": 2e6, "discount_rate": 0.08}))
    assert set(KEYS.split()) <= found.keys()
    assert found["npv"] == pytest.approx(expected.npv) and expected.npv > 0


def test_no_battery_is_an_answer_with_undefined_figures(peakbook):
    found = result_of(peakbook("size week.csv --set demand_price_per_kw=1 --json"))
    assert (found["energy_kwh"], found["irr"], found["payback_years"]) == (0, None, None)
    code, out, _ = peakbook("size week.csv --set demand_price_per_kw=1")
    assert code == 0 and out.startswith("No battery pays") and "Warning: " in out


def test_a_setting_can_be_what_makes_the_currencies_agree(peakbook):
    command = "size week.csv --technology chen-lfp --json"
    assert peakbook(command)[0] == 2
    currency = Technology.preset("chen-lfp").price_currency
    assert result_of(peakbook(f"{command} --set currency={currency}"))["currency"] == currency


def test_new_then_run_writes_a_copy_and_equals_size(peakbook):
    flags = "--set demand_price_per_kw=150 --set 'site_name==1+1'"
    assert peakbook(f"new q.xlsx --load week.csv {flags}")[0] == 0
    before = Path("q.xlsx").read_bytes()
    found = result_of(peakbook("run q.xlsx --json"))
    expected = result_of(peakbook(f"size week.csv {flags} --json"))
    assert (found["npv"], found["warnings"]) == (
        pytest.approx(expected["npv"]),
        expected["warnings"],
    )
    assert Path("q.xlsx").read_bytes() == before and found["workbook"] == "q-results.xlsx"
    assert value_of(ClosedBook(Path("q-results.xlsx")), "site_name") == "=1+1"
    assert free_name(Path("q-results.xlsx")) == Path("q-results-2.xlsx")

    assert peakbook("run q.xlsx --in-place --set soc_min=2")[0] == 2
    assert Path("q.xlsx").read_bytes() == before
    assert peakbook("run q.xlsx --in-place --study inspect --set budget=5")[0] == 0
    assert value_of(ClosedBook(Path("q.xlsx")), "budget") == 5


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("size week.csv --set charge_efficiency=95", "type 95% or 0.95"),
        ("size week.csv --set discount_rat=0.06", "Did you mean discount_rate?"),
        ("size week.csv --set discount_rate", "NAME=VALUE"),
        ("size week.csv --unit joules", "--unit"),
        ("size week.csv --method quick", "fast, full"),
        ("size week.csv --tariff flta --technology generik", "2 problems"),
        ("size absent.csv", "absent.csv"),
        ("size week.csv -o nowhere/q.xlsx", "folder does not exist"),
        ("size week.csv -o q.csv", ".xlsx"),
        ("size week.csv -o taken.xlsx", "--force"),
        ("new taken.xlsx", "--force"),
        ("new q.xlsx --example martin", "Did you mean martins?"),
        ("new q.xlsx --unit kw", "--load"),
        ("run week.csv", "not an xlsx workbook"),
        ("run absent.xlsx", "cannot be read"),
        ("run taken.xlsx --in-place -o q.xlsx", "one of them"),
    ],
)
def test_bad_input_gets_exit_2_and_a_remedy_and_writes_nothing(peakbook, arguments, words):
    Path("taken.xlsx").write_bytes(b"mine")
    code, out, err = peakbook(f"{arguments} --json")
    assert (code, out) == (2, "") and words in err
    assert {each.name for each in Path().iterdir()} == {"week.csv", "taken.xlsx"}
    assert Path("taken.xlsx").read_bytes() == b"mine"


def test_a_long_step_is_announced_on_stderr_while_it_runs(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0.01)
    with terminal.showing_progress():
        progress.report("Compiling", 0.5)
        printed = next(filter(any, (time.sleep(0.01) or capsys.readouterr() for _ in range(3000))))
    assert (printed.out, printed.err.strip()) == ("", "Compiling (50%)")
