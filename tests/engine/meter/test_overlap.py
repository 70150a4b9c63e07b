"""Files whose several columns or rows are one site between them. The values are synthetic."""

import numpy as np
import pytest

from support.meter_files import assert_holds, later, moments, powers, read, refusal

STARTS = moments()
KW = powers(192)
IS_DAY = np.array([7 <= start.hour < 22 for start in STARTS])
IS_SUNNY = np.array([11 <= start.hour < 14 for start in STARTS])
DRAWN, FED = KW * ~IS_SUNNY, KW * IS_SUNNY


def table(heading, *columns):
    cells = zip(STARTS, *columns, strict=True)
    return [
        f"Start,{heading}",
        *(",".join([f"{t:%Y-%m-%d %H:%M}", *map(str, rest)]) for t, *rest in cells),
    ]


def blank_for_zero(values):
    return [value or "" for value in values]


HOURLY_KWH = [KW[at : at + 4].mean() if at % 4 == 0 else "-" for at in range(192)]
ONE_LOAD = {
    "tariff registers": table("HT (kW),NT (kW)", KW * IS_DAY, KW * ~IS_DAY),
    "tariff registers and their total": table(
        "Peak kW,Off-peak kW,Total kW", KW * IS_DAY, KW * ~IS_DAY, KW
    ),
    "phases and their total": table("L1 kW,L2 kW,L3 kW,Total kW", KW / 2, KW / 4, KW / 4, KW),
    "the mean and its extremes": table("Min kW,Avg kW,Max kW", KW - 9, KW, KW + 9),
    "a running total too": table("Index kWh,Usage kWh", 500 + KW.cumsum() / 4, KW / 4),
    "hours too": table(
        "Usage,Units,Usage,Units", HOURLY_KWH, ["kWh", "-", "-", "-"] * 48, KW / 4, ["kWh"] * 192
    ),
    "a unit beside each column": table(
        "Value,Unit,Value,Unit", KW / 3, ["kvarh"] * 192, KW, ["kW"] * 192
    ),
    "a column of zeros": table("Profile kW,Spare kW", KW, [0] * 192),
    "empty registers of export": table("Import kW,Export T1 kW,Export T2 kW", KW, KW * 0, KW * 0),
    "consumption as negative": table("Consumption kW", -KW),
    "units without headings": table("", KW, ["kW"] * 192, KW / 3, ["kvar"] * 192)[1:],
    "a phase that is not amperes": table("Power kW (A),Min V", KW, powers(192, 1)),
    "one heading for two units": table("Value [kWh/kvarh]", KW / 4),
}
BOTH_WAYS = {
    **{
        heading: table(heading, DRAWN, FED)
        for heading in (
            "Consumption kW,Generation kW",
            "Bezug kW,Lieferung kW",
            "+A kW,-A kW",
            "kW Del,kW Rec",
            "Inflow kW,Outflow kW",
            "Active kW,Returned kW",
            "Received from grid kW,Delivered to grid kW",
            "kW received by customer,kW delivered by customer",
        )
    },
    "further columns": table("Import kW,Export kW,L1 max kW", DRAWN, FED, KW + 5),
    "energy and power": table("Import kWh,Export kWh,Power kW", DRAWN / 4, FED / 4, DRAWN),
    "one row either way": table("Richtung,kW", np.where(IS_SUNNY, "Lieferung", "Bezug"), KW),
    "market codes": table("Type,kW", np.where(IS_SUNNY, "AE", "AI"), KW),
}
ASKED = {
    "two meters that read alike": table("North kW,South kW", KW, KW),
    "a unit on one of two meters": table("Line 1,Line 2 (kW)", KW, KW / 2),
    "phases without a total": table("L1 kW,L2 kW", KW, KW / 2),
    "a total that is not theirs": table("HT kW,NT kW,Total kW", KW * IS_DAY, KW * ~IS_DAY, KW * 2),
    "directions of no known name": table("X kW,Y kW", blank_for_zero(DRAWN), blank_for_zero(FED)),
    "tariffs of unknown directions": table("T1 in kW,T1 out kW", DRAWN, FED),
    "directions by unknown codes": table("Direction,kW", np.where(IS_SUNNY, "R", "D"), KW),
}


@pytest.mark.parametrize("name", ONE_LOAD)
def test_one_load_in_several_columns(tmp_path, name):
    assert_holds(read(tmp_path, ONE_LOAD[name]), STARTS, KW)


@pytest.mark.parametrize("name", BOTH_WAYS)
def test_import_and_export_are_told_apart(tmp_path, name):
    assert_holds(read(tmp_path, BOTH_WAYS[name]), STARTS, DRAWN, FED)


@pytest.mark.parametrize("name", ASKED)
def test_what_the_readings_do_not_settle_is_asked(tmp_path, name):
    assert "--column" in refusal(tmp_path, ASKED[name])


def test_generation_beside_a_load_that_never_stops_is_not_export(tmp_path):
    load = read(tmp_path, table("Consumption kW,Generation kW", KW, FED))
    assert_holds(load, STARTS, KW)
    assert "is not used" in load.warnings[0]


def test_running_totals_of_two_tariffs_are_added_though_one_seldom_moves(tmp_path):
    totals = [np.r_[9, 9 + each.cumsum() / 4] for each in (FED, DRAWN)]
    stamps = [*STARTS, later(STARTS[-1], 15)]
    rows = [f"{t:%Y-%m-%d %H:%M},{a},{b},4,7" for t, a, b in zip(stamps, *totals, strict=True)]
    heading = "Time,Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh"
    assert_holds(read(tmp_path, [heading, *rows]), STARTS, KW)


def test_blocks_that_are_headed_alike_are_chosen_by_number(tmp_path):
    lines = ["Readings", *table("kW", KW / 2), "Readings", *table("kW", KW)]
    assert "block 1" in refusal(tmp_path, lines)
    assert_holds(read(tmp_path, lines, column="block 2"), STARTS, KW)


BOTH_AT_ONCE = np.where(IS_SUNNY, 300, 0)


@pytest.mark.parametrize(
    "heading",
    [
        "Consumption kW,Export kW,Net kW",
        "Delivered kW,Received kW,Net kW",
        "Import kW,Export kW,Net import kW",
        "Bezug kW,Einspeisung kW,Saldo",
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_import_and_export_are_preferred_to_their_net(tmp_path, heading, sign):
    load = read(tmp_path, table(heading, KW, BOTH_AT_ONCE, sign * (KW - BOTH_AT_ONCE)))
    assert_holds(load, STARTS, KW, BOTH_AT_ONCE)
    assert any("is not used, since" in note for note in load.notes) and not load.warnings


def test_consumption_that_stops_for_generation_is_the_import(tmp_path):
    drawn_kw = KW * [start.hour != 12 for start in STARTS]
    lines = table("Consumption,Generation,Net", drawn_kw, BOTH_AT_ONCE, drawn_kw - BOTH_AT_ONCE)
    assert_holds(read(tmp_path, lines, unit="kW"), STARTS, drawn_kw, BOTH_AT_ONCE)


@pytest.mark.parametrize("net", [0.2 * (DRAWN - FED), (DRAWN - FED) * (np.arange(192) > 95), FED])
def test_a_net_that_nothing_explains_is_not_used(tmp_path, net):
    load = read(tmp_path, table("Consumption kW,Export kW,Net kW", DRAWN, FED, net))
    assert_holds(load, STARTS, DRAWN, FED)
    assert '"Consumption kW" is used' in load.warnings[0]


def test_the_net_can_be_chosen_and_is_used_beside_a_gross_load(tmp_path):
    net_kw = KW - BOTH_AT_ONCE
    for heading, options in (("Consumption,Generation", {"column": "Net"}), ("Load,PV", {})):
        lines = table(f"{heading},Net", KW, BOTH_AT_ONCE, net_kw)
        load = read(tmp_path, lines, unit="kW", **options)
        assert_holds(load, STARTS, net_kw.clip(0), (-net_kw).clip(0))
    assert 'Not used: "Load", "PV"' in " ".join(load.notes)


SOLAR_KW = np.array([max(0, 900 - 150 * abs(start.hour - 12)) for start in STARTS])
NET_KW = KW - SOLAR_KW
SITE = {
    "Consumption": KW, "Verbruik": KW, "Solar": SOLAR_KW, "Generation": SOLAR_KW,
    "Net": NET_KW, "Net to sell": -NET_KW, "Net use": NET_KW.clip(0),
    "Net import": NET_KW.clip(0), "Import": NET_KW.clip(0), "Afname van het net": NET_KW.clip(0),
    "Export": (-NET_KW).clip(0), "Teruglevering aan het net": (-NET_KW).clip(0),
}  # fmt: skip


@pytest.mark.parametrize(
    "heading",
    [
        "Consumption,Generation,Net",
        "Consumption,Solar,Net to sell",
        "Consumption,Export,Net import",
        "Consumption,Export,Net",
        "Import,Generation,Net",
        "Import,Net to sell",
        "Export,Net to sell",
        "Consumption,Solar,Export,Net",
        "Consumption,Solar,Export,Net to sell",
        "Consumption,Solar,Export,Net use",
        "Verbruik,Afname van het net,Teruglevering aan het net",
    ],
)
def test_a_gross_load_is_not_taken_for_the_import(tmp_path, heading):
    load = read(tmp_path, table(heading, *map(SITE.get, heading.split(","))), unit="kW")
    assert_holds(load, STARTS, NET_KW.clip(0), (-NET_KW).clip(0))
    assert not load.warnings


def test_a_meter_may_be_called_m3(tmp_path):
    lines = table("M1 kW,M3 kW,Gas m3,Gas kWh/m3", KW, 2 * KW, KW, KW)
    assert 'one of: "M1 kW", "M3 kW".' in refusal(tmp_path, lines)


def test_a_net_that_disagrees_is_warned_of(tmp_path):
    load = read(tmp_path, table("Import kW,Export kW,Net kW", KW, BOTH_AT_ONCE, KW))
    assert_holds(load, STARTS, KW, BOTH_AT_ONCE)
    assert "not the import less the export in 24 readings" in load.warnings[0]


def test_a_fault_beside_the_net_is_not_passed_over(tmp_path):
    lines = table("Consumption kW,Generation kW,Net kW", KW, ["#REF!", *KW[1:] * 0], KW)
    assert "#REF!" in refusal(tmp_path, lines)
