"""A refusal that asks for flags ends with the command to run again."""

import json
import shlex

import pytest

from peakbook_addin.cli.app import main
from peakbook_addin.cli.repeat import quoted
from support.meter_files import moments, plain, powers, written


def run(capsys, arguments):
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    return ended.value.code, capsys.readouterr()


def test_the_command_works_once_its_choices_are_made(tmp_path, capsys):
    lines = plain(moments(), [f"{p},7" for p in powers(192)], "Time,Line 1,Line 2")
    path = written(tmp_path, lines, "my site.csv")
    code, printed = run(capsys, ["inspect", str(path), "--column=Line 9", "--json"])
    command = printed.err.splitlines()[-1]
    assert code == 2
    assert command == (
        f'peakbook inspect "{path}" --json --column "<Line 1|Line 2>" --unit "<kW|kWh|W|Wh|MW|MWh>"'
    )
    assert run(capsys, shlex.split(command)[1:])[0] == 2
    chosen = command.replace("<Line 1|Line 2>", "Line 2").replace("<kW|kWh|W|Wh|MW|MWh>", "kWh")
    assert json.loads(run(capsys, shlex.split(chosen)[1:])[1].out)["peak_kw"] == 28


def test_the_meter_and_the_prices_are_asked_about_together(tmp_path, capsys):
    meter = written(tmp_path, plain(moments(), powers(192), "Time,Value"))
    cells = [f"{p / 1e4},0.2" for p in powers(192)]
    prices = written(tmp_path, plain(moments(), cells, "Time,North,South"), "prices.csv")
    printed = run(capsys, ["bill", str(meter), "--prices", str(prices)])[1]
    assert {"--unit", "--price-column"} <= set(printed.err.splitlines()[-1].split())


def test_a_fault_that_no_flag_mends_has_no_command(tmp_path, capsys):
    assert "again" not in run(capsys, ["inspect", str(written(tmp_path, ""))])[1].err


@pytest.mark.parametrize("word", ["", "A+", "a b", r"C:\Data\a.csv", "a&b", "$5", 'a "b"', "it's"])
def test_a_posix_shell_reads_each_word_back(word):
    assert shlex.split(quoted(word, on_windows=False)) == [word]


def test_windows_gets_double_quotes():
    words = [r"\\server\my data", "C:\\sites\\", "it's"]
    expected = [r'"\\server\my data"', r'"C:\sites\\"', '"it\'s"']
    assert [quoted(word, on_windows=True) for word in words] == expected
