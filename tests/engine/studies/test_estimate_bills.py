"""Bills as people write them, and what is said of bad ones. All are invented."""

import calendar
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from peakbook import EstimateInputs, InputError
from peakbook.studies.estimate.bills import read_bills
from peakbook.studies.estimate.inputs import typed_bills
from peakbook.studies.estimate.periods import read_periods
from peakbook.studies.estimate.study import with_files_read
from support.bills import KWH, PEAK_KW

ISO = [f"2025-{month:02}" for month in range(1, 13)]
NAMES = list(calendar.month_abbr)[1:]
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def year_of(bills, **more):
    inputs = with_files_read(EstimateInputs(bills=bills, kind="office", **more))
    year = read_bills(typed_bills(inputs.bills, None))[1]
    return year, " ".join((*inputs.remarks, *year.warnings))


def lines(heading, line, months=ISO, below=""):
    rows = (line(*each) for each in zip(months, KWH, PEAK_KW, strict=True))
    return "\n".join([heading, *rows, below])


def plain(month, kwh, kw):
    return f"{month},{kwh},{kw}"


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def span(month, kwh, kw):
    number = int(month[5:])
    return f"01.{number:02}.2025;{calendar.monthrange(2025, number)[1]}.{number:02}.2025;{kwh};{kw}"


FILES = {
    "plain": lines("Month,kWh,Peak kW", plain),
    "no headings": lines("", plain, NAMES),
    "no months": lines("kWh,Peak kW", lambda _, kwh, kw: f"{kwh},{kw}"),
    "month numbers": lines("Year,Month,kWh,kW", lambda m, e, p: f"2025,{m},{e},{p}", range(1, 13)),
    "German, with a title, units and a total": lines(
        "Werk 2, Strom;;\n\nMonat;Verbrauch;Höchstleistung;Kosten\n;kWh;kW;EUR",
        lambda m, e, p: f"{m} 2025;{german(e)};{german(p)};{german(e / 5)}",
        GERMAN.split(),
        "Summe;977.500;345;",
    ),
    "French MWh": lines(
        "Mois\tConsommation (MWh)\tPuissance souscrite (kW)\tPuissance atteinte (kW)",
        lambda m, e, p: f"{m}-25\t{german(e / 1000)}\t400\t{german(p)}",
        FRENCH.split(),
    ),
    "American": lines(
        "Date,Usage (kWh),Billed demand (kW),Actual demand (kW),Amount",
        lambda m, e, p: f'{m}/1/2025,"{e:,}",400,{p},$12.50',
        range(1, 13),
    ),
    "units in the cells": lines("Month;Use;Most", lambda m, e, p: f"{m};{e / 1000} MWh;{p} kW"),
    "day and night": lines("Monat;HT kWh;NT kWh;kW", lambda m, e, p: f"{m};{e - 900};900;{p}"),
    "periods and their total": lines(
        "Month,Day kWh,Night kWh,Total kWh,kW", lambda m, e, p: f"{m},{e - 900},900,{e},{p}"
    ),
    "other powers": lines(
        "Month,kWh,Demand,Coincident peak kW,Excess kW", lambda m, e, p: f"{m},{e},{p},200,150"
    ),
    "a place, and a total beside money": lines(
        "Thousand Oaks,,,\nMonth,Total kWh,Peak kW,Total bill",
        lambda m, e, p: f"{m},{e},{p},{e / 5}",
    ),
    "money": lines("Month,kWh,kW,kW charge", lambda m, e, p: f"{m},{e},{p},{p * 18}"),
    "a row counter": lines(
        "Period,Month,kWh,kW", lambda m, e, p: f"{int(m[5:]) % 12 + 1},{m},{e},{p}"
    ),
    "a page break": lines("Month,kWh,kW", plain).replace("2025-07", "Month,kWh,kW\n2025-07"),
    "from and to": lines("Von;Bis;kWh;kW", span),
    "across": "\n".join(
        ",".join(map(str, row))
        for row in (["", *NAMES, "Total"], ["kWh", *KWH, sum(KWH)], ["Peak kW", *PEAK_KW, ""])
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_gives_the_same_bills(name, tmp_path):
    (tmp_path / "bills.csv").write_bytes(FILES[name].encode("cp1252"))
    year, _ = year_of(tmp_path / "bills.csv")
    assert year.kwh == pytest.approx(KWH) and year.peak_kw == pytest.approx(PEAK_KW)
    assert year.first_month == np.datetime64("2025-01")


def test_a_workbook_names_the_cell_at_fault(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "bills.xlsx", {"default_date_format": "mmm-yy"}) as book:
        book.add_worksheet("Cover").write("A1", "Electricity")
        sheet = book.add_worksheet("Bills")
        sheet.write_row("B3", ["Month", *(date(2025, month, 1) for month in range(1, 13))])
        sheet.write_row("B4", ["MWh", *(each / 1000 + 0.001 for each in KWH)])
        sheet.write_row("B5", ["Peak kW", 31, *PEAK_KW[1:]])
    with pytest.raises(InputError, match=r"^bills.xlsx, Bills!C5: .* 82,401 kWh"):
        year_of(tmp_path / "bills.xlsx")


@pytest.mark.parametrize(
    "bills",
    [
        KWH,
        np.array(KWH),
        {"kwh": KWH, "peak_kw": None},
        [{"month": m, "kwh": e} for m, e in zip(ISO, KWH, strict=True)][::-1],
        pd.Series(KWH),
        pd.Series(KWH, range(1, 13)),
        pd.Series(KWH, pd.period_range("2025-01", periods=12, freq="M")),
        pd.DataFrame({"kwh": KWH, "peak_kw": np.nan}, pd.date_range("2025", periods=12, freq="ME")),
        pd.DataFrame({"month": NAMES, "kwh": KWH}).sample(frac=1, random_state=1),
    ],
    ids=lambda each: type(each).__name__,
)
def test_python_gives_the_same_bills(bills):
    year, _ = year_of(bills)
    assert year.kwh.tolist() == KWH and not year.has_peak.any()


@pytest.mark.parametrize(
    "text",
    ["2025-03", "03/2025", "Mar-25", "Mrz 2025", "maart 2025", "202503", "2025年3月", "45717"],
)
def test_ways_to_write_a_month(text):
    assert read_periods([text])[0][:2] == (2025, 3)


def test_a_year_may_start_in_any_month_and_the_last_twelve_count():
    months = [str(np.datetime64("2023-06") + count) for count in range(14)]
    year, said = year_of({"month": months, "kwh": [1e5, 1e5, *KWH]})
    assert year.first_month == np.datetime64("2023-08") and year.kwh.tolist() == KWH
    assert year.days.sum() == 366 and "the last twelve are used" in said


@pytest.mark.parametrize("shared_days", [0, 1])
def test_other_periods_keep_their_kwh_a_day(shared_days):
    starts = [date(2025, 1, 15) + timedelta(30 * count + count % 2) for count in range(13)]
    ends = [each - timedelta(1 - shared_days) for each in starts[1:]]
    periods = [f"{a:%d.%m.%Y} - {b:%d.%m.%Y}" for a, b in zip(starts, ends, strict=False)]
    days = np.diff(np.array(starts, "datetime64[D]")).astype(int)
    year, said = year_of({"month": periods, "kwh": 2400 * days})
    assert year.mean_kw == pytest.approx(100) and "not for calendar months" in said


def test_one_message_lists_every_fault(tmp_path):
    text = FILES["plain"].replace("2025-03", "2025-02").replace("80000", "8o000")
    text = text.replace("345", "34.5").replace("60000", "").replace("70000", "-70000")
    (tmp_path / "b.csv").write_text(text)
    with pytest.raises(InputError) as refused:
        with_files_read(EstimateInputs(bills=tmp_path / "b.csv"))
    said = {each.where: each.message for each in refused.value.problems}
    assert len(said) == 7 and "kind" in said
    assert "no bill for March 2025" in said["b.csv"]
    expected = {4: "also in b.csv, line 3", 5: "not a number", 8: "mean power", 9: "no kWh"}
    assert all(words in said[f"b.csv, line {line}"] for line, words in expected.items())
    assert "negative" in said["b.csv, line 13"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (lines("Month,Peak kW,kWh", plain), "swapped"),
        (lines("Month;kWh", lambda m, e, p: f"{m};{german(e)}"), "could be 82.4 or 82400"),
        (lines("Month,kWh", lambda m, e, p: f"{m},{e / 1000}"), "If these are MWh"),
        (lines("Month,kWh,kW", lambda m, e, p: f"{m},{e},{p * 1000}"), "a peak in W"),
        (lines("Month,kWh,kW", lambda m, e, p: f"{m},{e:,},{p}"), "comma split a number"),
        (lines("Month,kWh 2024,kWh 2025", plain), "Several columns could hold the kWh"),
        (lines("Month,Cost,Tax", plain), "No column says that it holds kWh"),
        (FILES["plain"].replace("2025-05", "2052-05"), "no bill for May 2025"),
        (FILES["plain"].replace("2025-05", "Mai"), "Other bills name their year"),
        (FILES["no headings"].replace("Jan", "Jab"), "no bill for January"),
        (FILES["from and to"].replace("31.03", "30.04"), "runs for 61 days"),
        ("Start,kW\n" + "2025-01-01 00:00,5\n" * 500, "no estimate is needed"),
        (lines("Gas consumption,,\nMonth,kWh,kW", plain), "may not be electricity"),
        (lines("In thousands,,\nMonth,kWh,kW", plain), "not be in plain kWh"),
        ("", "No monthly bills"),
        (lines("All in MWh\nMonth,Usage,kW", plain), 'the table says "All in MWh"'),
        (FILES["day and night"].replace("84100", ""), 'line 4: .* nothing under "HT kWh"'),
        (FILES["plain"].replace("2025-07", "Month,MWh,MW\n2025-07"), "begin another table"),
        (lines("Read date,kWh,kW", plain, [f"{m}-01" for m in ISO]), "close the month before"),
        (lines("Month,Period,kWh", lambda m, e, p: f"{m},2024{m[4:]},{e}"), "different months"),
    ],
    ids=lambda each: each[:20],
)
def test_what_is_in_doubt_is_refused(text, words, tmp_path):
    (tmp_path / "bills.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        year_of(tmp_path / "bills.csv")


@pytest.mark.parametrize(
    ("heading", "shares", "words"),
    [
        ("Electricity kWh,Gas kWh,Total kWh", (1, 2, 3), "Several columns"),
        ("Day kWh,Night kWh,Total kWh", (1, 1, 3), "Several columns"),
        ("Solar kWh,Total consumption kWh", (1, 2), "Several columns"),
        ("On-peak kWh total,Off-peak kWh", (1, 1), "Several columns"),
        ("Summer kWh,Winter kWh", (1, 1), "Several columns"),
        ("Actual,Budget kWh", (1, 2), "Several columns"),
        ("2024 kWh,2025 kWh", (1, 1), 'Several columns.*"2024 kWh"'),
        ("HT kWh,NT kWh,HT+NT kWh", (0.6, 0.4, 1), "Several columns"),
        ("Day kWh,Night kWh,Day kWh,Night kWh", (0.6, 0.4, 0.5, 0.3), "Several columns"),
        ("On-peak kWh,Shoulder kWh,Off-peak (avg rate) kWh", (0.2, 0.3, 0.5), "Several columns"),
        ("Peak kWh,Off kWh", (1, 1), "Several columns"),
        ("kWh YTD", (1,), "No column says"),
        ("HT kWh,HT+NT kWh", (0.6, 1), "Several columns"),
        ("Day kWh,Night kWh,Tariff kWh", (0.6, 0.4, 1), "Several columns"),
        ("kWh,Demand,Chiller kW", (1, 0.004, 0.002), "Several columns could hold the kW:"),
        ("Gas kWh", (1,), "may not be electricity"),
        ("kWh,Energy,Demand", (1, 0.15, 0.01), "may be money"),
        ("kWh,Off-peak kW", (1, 0.003), "only some hours"),
        ("Energy (1000 kWh)", (0.03,), "not be in plain kWh"),
        ("Verbrauch in Tsd. kWh", (0.03,), "not be in plain kWh"),
    ],
)
def test_a_column_in_doubt_is_refused(heading, shares, words, tmp_path):
    text = lines(
        f"Month,{heading}", lambda m, e, _: ",".join([m, *(f"{e * s:.0f}" for s in shares)])
    )
    (tmp_path / "bills.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        year_of(tmp_path / "bills.csv")


def test_a_frames_months_win_over_its_index_and_its_columns_are_named():
    months = [str(np.datetime64("2025-04") + count) for count in range(12)]
    year, said = year_of(pd.DataFrame({"month": months, "kwh": KWH, "tax": 5.5}, range(1, 13)))
    assert year.labels[0] == "2025-04" and 'under "kwh", and no peaks. Not used: "tax"' in said


def test_a_missing_value_of_pandas_is_an_unknown_peak():
    assert year_of({"kwh": KWH, "peak_kw": [pd.NA, *PEAK_KW[1:]]})[0].has_peak.sum() == 11


def test_a_month_that_is_typed_twice_names_the_other_bill():
    with pytest.raises(InputError, match=r"July 2025 is also in bill 7\. "):
        year_of({"month": [*ISO[:7], *ISO[6:11]], "kwh": KWH})


def test_the_decimal_mark_settles_a_doubt():
    year, _ = year_of([german(each) for each in KWH], decimal_mark="comma")
    assert year.kwh.tolist() == KWH


@pytest.mark.parametrize(
    ("bills", "words"),
    [
        ([824000, *KWH[1:]], "Check 824,000 kWh in January"),
        ([8240, *KWH[1:]], "Check 8,240 kWh in January"),
        ([*KWH[:11], 35000], "part of a month"),
        (pd.DataFrame({"date": [f"{m}-01" for m in ISO], "kwh": KWH}), "its bill's first day"),
        (np.cumsum(KWH), "running total"),
        ({"kwh": KWH, "peak_kw": [400] * 12}, "contracted"),
        ({"kwh": KWH, "month": [f"{each}-15" for each in ISO]}, "in which its date lies"),
    ],
)
def test_what_may_be_a_slip_is_told(bills, words):
    assert words in year_of(bills)[1]
