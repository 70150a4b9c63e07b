import gzip
import random
import zipfile

import pytest
import xlsxwriter

from peakbook.errors import InputError
from peakbook.meter import limits
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter, read_rows
from support.meter_files import assert_holds, moments, plain, powers, read, refusal, written

STARTS, KW = moments(), powers(192)
CLEAN = plain(STARTS, KW)


def changed(**by_line):
    return [by_line.get(f"line_{number}", line) for number, line in enumerate(CLEAN, 1)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["meter.csv", "No readings"]),
        (
            changed(line_9="2024-05-13 01:45,abc", line_30="2024-05-13 07:00,#REF!"),
            ["line 9", "abc", "line 30", "#REF!"],
        ),
        (changed(line_9="2024-05-33 01:45,5"), ["line 9", "2024-05-33"]),
        (changed(line_2="2024-05-13 00:70,5"), ["line 2", "00:70"]),
        (changed(line_9="soon,5"), ["line 9", "soon"]),
        (changed(line_9=",5"), ["line 9", "no time stamp"]),
        (changed(line_9="2042-05-13 01:45,5"), ["2042-05-13", "Mend its date"]),
        (changed(line_9='2024-05-13 01:45,"5'), ["line 9", "quotation mark"]),
        (changed(line_9='2024-05-13 01:45,"5,5"'), ["line 9", "another decimal mark"]),
        (changed(line_9="2024-05-13 01:45,1,234.5"), ["line 9", "split at its comma"]),
        (changed(line_9="2024-05-13 01:45,1e999"), ["line 9"]),
        (changed(line_1="Time,Load (kVA)"), ["kVA", "--column"]),
        (changed(line_1="Time,Export (kW)"), ["Export (kW)", "--column"]),
        (["Contracted power: 500 kW", "Peak (kW),1499", *changed(line_1="Time,Load")], ["--unit"]),
        (["Day,kWh", *(f"2024-05-{day},{day}" for day in range(13, 30))], ["60 minutes"]),
        (CLEAN[:1] + CLEAN[1::16], ["4 hours apart"]),
        ([CLEAN[0], CLEAN[2]], ["only one time stamp"]),
        ('{"readings": [1, 2, 3]}', ["JSON"]),
        ("%PDF-1.7", ["CSV"]),
        ('<!DOCTYPE a [<!ENTITY b "c">]><feed>&b;</feed>', ["entities"]),
        ("<feed><entry></feed>", ["damaged"]),
        ("PK\x03\x04 cut short", ["damaged"]),
    ],
)
def test_the_message_names_the_place_and_the_cause(tmp_path, text, words):
    message = refusal(tmp_path, text)
    assert [word for word in words if word not in message] == []


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="cannot be read"):
            read_meter(path)


def test_a_number_that_could_be_either_is_asked_about(tmp_path):
    text = ["Zeit;kW", *(f"{t:%Y-%m-%d %H:%M};1.{100 + t.hour}" for t in STARTS)]
    assert "--decimal" in refusal(tmp_path, text)
    assert read(tmp_path, text, decimal="comma").peak_kw == 1123
    assert read(tmp_path, text, decimal="point").peak_kw == 1.123


def test_a_unit_that_contradicts_the_file_is_used_with_a_warning(tmp_path):
    load = read(tmp_path, CLEAN, unit="kwh")
    assert_holds(load, STARTS, 4 * KW)
    assert "the file says kW" in load.warnings[0]


def test_a_multiplier_is_pointed_out(tmp_path):
    assert "Wandlerfaktor" in read(tmp_path, ["Wandlerfaktor,80", *CLEAN]).warnings[0]
    assert not read(tmp_path, ["Wandlerfaktor,1", *CLEAN]).warnings


@pytest.mark.parametrize("step", ["0", "7min", "2h", "often"])
def test_a_step_that_cannot_be(step):
    with pytest.raises(InputError, match="divides an hour"):
        read_rows([[1.0], [2.0]], MeterOptions(start="2024-01-01", step=step, unit="kW"))


def test_faulty_cells_are_named_with_their_sheet():
    rows = [["Time", "kW"], *([t.replace(tzinfo=None), p] for t, p in zip(STARTS, KW, strict=True))]
    rows[5][1], rows[7][1] = "#REF!", True
    with pytest.raises(InputError) as raised:
        read_rows(rows, source="Load", first_row=6, first_column=2)
    assert [problem.where for problem in raised.value.problems] == ["Load!C11", "Load!C13"]


def test_a_file_past_200_mb_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(201 * 1024**2)
    with pytest.raises(InputError, match="200 MB"):
        read_meter(tmp_path / "huge.csv")


def test_too_many_readings(tmp_path):
    assert "10,000,000" in refusal(tmp_path, "1\n" * 10_100_000)
    seconds = [
        f"{day} 00:00:0{second},1" for day in ("2024-01-01", "2025-01-01") for second in range(9)
    ]
    assert "10,000,000" in refusal(tmp_path, ["Time,kW", *seconds])


def test_what_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 2000)
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 2000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 3000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 3000))
    for name in ("a.zip", "a.gz"):
        with pytest.raises(InputError, match="limit"):
            read_meter(tmp_path / name)


def test_one_far_cell_does_not_exhaust_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "Time")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="1,048,576 rows"):
        read_meter(tmp_path / "far.xlsx")


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_file_is_read_or_refused_and_never_crashes(tmp_path, seed):
    chance, outcomes = random.Random(seed), set()
    day = ["Date," + ",".join(f"{hour}:00" for hour in range(24))]
    day += [f"2024-05-{each},{','.join(map(str, KW[:24]))}" for each in (13, 14)]
    for _ in range(60):
        lines = chance.choice([CLEAN, CLEAN[:4], day, CLEAN[1:30]])
        letters = list("\n".join(lines))
        for _ in range(chance.choice([1, 3, 20])):
            at = chance.randrange(len(letters))
            letters[at : at + chance.choice([0, 1, 9])] = chance.choice(
                ',;\n"09-:. eé\t'
            ) * chance.choice([1, 2])
        try:
            load = read_meter(written(tmp_path, "".join(letters)), MeterOptions(unit="kW"))
            assert (load.import_kw >= 0).all()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
