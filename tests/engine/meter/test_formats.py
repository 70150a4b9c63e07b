import gzip
import zipfile
from datetime import time
from decimal import Decimal

import numpy as np
import pytest
import xlsxwriter
import xlwt

from peakbook.errors import InputError
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter, read_rows
from support.meter_files import assert_holds, later, moments, plain, powers, read, refusal

STARTS = [each.replace(tzinfo=None) for each in moments()]
KW, FED = powers(192), powers(192, seed=1)
AUTUMN = moments("2024-11-02", 3, 60, "America/Los_Angeles")


def table(part=slice(None), values=KW):
    return [["Time", "kW"], *map(list, zip(STARTS[part], values[part], strict=True))]


def workbook(path, corner=(0, 0), **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for down, row in enumerate(rows, corner[0]):
                sheet.write_row(down, corner[1], row)
    return path


def test_sheets_that_follow_on_are_joined_and_others_passed_over(tmp_path):
    days = [["Day", "kWh"], *([start, 9.0] for start in STARTS[::96])]
    sheets = {
        "About": [["Customer", 7]],
        "Days": days,
        "Second": table(slice(96, None)),
        "First": table(slice(96)),
    }
    assert_holds(read_meter(workbook(tmp_path / "a.xlsx", **sheets)), STARTS, KW)


def test_sheets_for_two_meters_are_asked_about(tmp_path):
    path = workbook(tmp_path / "a.xlsx", North=table(), South=table(values=FED))
    with pytest.raises(InputError, match=r"North.*South"):
        read_meter(path)
    for options in (MeterOptions(sheet="south"), MeterOptions(column="South")):
        assert_holds(read_meter(path, options), STARTS, FED)


def test_a_sheet_for_each_direction(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Einspeisung=table(values=FED), Bezug=table())
    assert_holds(read_meter(path), STARTS, KW, FED)


@pytest.mark.parametrize(("cell", "words"), [("oops", "oops"), (None, "")])
def test_a_workbook_names_its_cell(tmp_path, cell, words):
    rows = table()
    rows[4] = [rows[4][0], cell] if cell else [cell, 5]
    with pytest.raises(InputError, match=rf"a\.xlsx, Data!{'D' if cell else 'C'}8.*{words}"):
        read_meter(workbook(tmp_path / "a.xlsx", (3, 2), Data=rows))


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    formats = [xlwt.easyxf(num_format_str=each) for each in ("dd.mm.yyyy", "hh:mm", "0.0")]
    rows = [
        ("Datum", "Zeit", "kW"),
        *((t.date(), t.time(), p) for t, p in zip(STARTS, KW, strict=True)),
    ]
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, formats[across])
    book.save(tmp_path / "a.xls")
    assert_holds(read_meter(tmp_path / "a.xls"), STARTS, KW)


def test_a_web_page_or_xml_called_a_workbook(tmp_path):
    rows = "".join(f"<tr><td>{a}<td><b>{b}</b></tr>" for a, b in table())
    assert_holds(read(tmp_path, f"<html><table>{rows}</table></html>"), STARTS, KW)
    cell = '<Cell><Data ss:Type="{}">{}</Data></Cell>'.format
    rows = "".join(f"<Row>{cell('String', a)}{cell('Number', b)}</Row>" for a, b in table())
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="A"><Table>{rows}</Table></Worksheet>'
    text = f'<Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'
    assert_holds(read(tmp_path, text), STARTS, KW)


def test_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("read me.txt", "Your readings.")
        for name, part in (("b.csv", slice(96, None)), ("a.csv", slice(96))):
            archive.writestr(name, "\n".join(plain(STARTS[part], KW[part])))
    (tmp_path / "a.gz").write_bytes(gzip.compress("\n".join(plain(STARTS, KW)).encode()))
    for name in ("a.zip", "a.gz"):
        assert_holds(read_meter(tmp_path / name), STARTS, KW)


@pytest.mark.parametrize(
    "row",
    [
        lambda t, p: [t, None, Decimal(str(p))],
        lambda t, p: [t.date(), t.time(), str(p).replace(".", ",")],
        lambda t, p: [t.replace(hour=0, minute=0), (t.hour * 60 + t.minute) / 1440, p],
        lambda t, p: [t.date(), t.replace(1899, 12, 30), p],
        lambda t, p: [45425 + (t - STARTS[0]).total_seconds() / 86400, "", p],
        lambda t, p: [np.datetime64(t), None, np.float32(p)],
    ],
)
def test_cells_of_every_type(row):
    assert_holds(read_rows([["Date", None, "kW"], *map(row, STARTS, KW), [None] * 3]), STARTS, KW)


def test_a_csv_file_pasted_into_one_column():
    assert_holds(read_rows([[line, None] for line in plain(STARTS, KW)]), STARTS, KW)


def test_day_rows_headed_by_typed_times():
    heading = ["kW", *(time(each // 4, each % 4 * 15) for each in range(96))]
    rows = [[start, *day] for start, day in zip(STARTS[::96], KW.reshape(2, 96), strict=True)]
    assert_holds(read_rows([heading, *rows]), STARTS, KW)


def nem12(*channels):
    text = ["100,NEM12,202405150000,A,B"]
    for meter, suffix, unit, values in channels:
        text.append(f"200,{meter},E1B1,1,{suffix},N1,7,{unit},15,")
        for start, day in zip(STARTS[::96], values.reshape(2, 96), strict=True):
            text.append(f"300,{start:%Y%m%d},{','.join(map(str, day))},A,,,20240515000000,")
    return [*text, "900"]


@pytest.mark.parametrize("first", [0, 1], ids=["with its header", "without"])
def test_nem12(tmp_path, first):
    text = nem12(
        ("N1", "B1", "WH", FED * 250),
        ("N1", "E1", "KWH", KW / 8),
        ("N1", "E2", "KWH", KW / 8),
        ("N1", "Q1", "KVARH", KW),
    )
    assert_holds(read(tmp_path, text[first:]), STARTS, KW, FED)


def test_nem12_of_two_sites_null_readings_and_a_short_day(tmp_path):
    text = nem12(("N1", "E1", "KWH", KW / 4), ("N2", "E1", "KWH", FED / 4), ("N2", "B1", "KWH", KW))
    assert '"N1 E1", "N2 E1"' in refusal(tmp_path, text)
    assert_holds(read(tmp_path, text, column="N1"), STARTS, KW)
    assert "5 hours" in read(tmp_path, [*text[:3], "400,11,30,N,,", *text[3:4]]).warnings[0]
    assert "line 3" in refusal(tmp_path, [*text[:2], text[2][:300], text[3]])


def mscons(register, unit, values):
    def stamp(moment):
        return f"{moment:%Y%m%d%H%M}?{moment:%z}"[:-2]

    segments = [f"LIN+1'PIA+5+1-1?:{register}:SRW"]
    for start, value in zip(moments("2024-10-26", 2, 15, "Europe/Berlin"), values, strict=True):
        segments += [
            f"QTY+220:{value}{unit}",
            f"DTM+163:{stamp(start)}:303",
            f"DTM+164:{stamp(later(start, 15))}:303",
        ]
    return "'\n".join(segments) + "'"


def test_mscons(tmp_path):
    head = "UNA:+.? 'UNB+UNOC:3+1+2'UNH+1+MSCONS:D:04B:UN:2.4b'LOC+172+DE01'"
    drawn, fed = powers(196), powers(196, seed=1)
    text = (
        head
        + mscons("2.29.0", ":KWH", fed / 4)
        + mscons("1.29.0", "", drawn / 4)
        + mscons("5.29.0", "", fed)
    )
    assert_holds(read(tmp_path, text), moments("2024-10-26", 2, 15, "Europe/Berlin"), drawn, fed)
    assert "incomplete" in refusal(tmp_path, text[:-9])
    assert "segment 7" in refusal(tmp_path, head + mscons("1.29.0", "x", drawn))


def green_button(*channels):
    def entry(link, content, related=""):
        return (
            f'<entry><link rel="self" href="{link}"/>{related}<content>{content}</content></entry>'
        )

    def tag(name, *content):
        return f"<espi:{name}>{''.join(map(str, content))}</espi:{name}>"

    rules = {
        "dstStartRule": "360E2000",
        "dstEndRule": "B40E2000",
        "dstOffset": 3600,
        "tzOffset": -28800,
    }
    types, blocks = [entry("L", tag("LocalTimeParameters", *map(tag, rules, rules.values())))], []
    for number, (facts, values) in enumerate(channels):
        link = f"UsagePoint/1/MeterReading/{number}"
        types.append(entry(f"T/{number}", tag("ReadingType", *map(tag, facts, facts.values()))))
        types.append(entry(link, tag("MeterReading"), f'<link rel="related" href="T/{number}"/>'))
        periods = (
            tag("timePeriod", tag("duration", 3600), tag("start", int(t.timestamp())))
            for t in AUTUMN
        )
        readings = (
            tag("IntervalReading", period, tag("value", int(value)))
            for period, value in zip(periods, values, strict=True)
        )
        blocks.append(entry(f"{link}/IntervalBlock/1", tag("IntervalBlock", *readings)))
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:espi="http://naesb.org/espi"'
    return f'<?xml version="1.0" encoding="UTF-8"?><feed {spaces}>{"".join(types + blocks)}</feed>'


def test_green_button(tmp_path):
    drawn, fed = powers(73), powers(73, seed=1)
    text = green_button(
        ({"uom": 72, "flowDirection": 19, "powerOfTenMultiplier": 2}, fed * 10),
        ({"uom": 72, "flowDirection": 1, "powerOfTenMultiplier": -3}, drawn * 1e6),
        ({"uom": 169, "flowDirection": 1, "commodity": 7}, fed),
    )
    assert_holds(read(tmp_path, text), AUTUMN, drawn, fed)
