"""URDB import, against synthetic records."""

import json

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.sources import load_tariff

approx = pytest.approx
YEAR = Load.from_net_kw(np.full(35040, 100.0), "2023-01-01", 900)
ZEROS = [[0] * 24] * 12
FLAT = {
    "energyratestructure": [[{"rate": 0.1, "unit": "kWh"}]],
    "energyweekdayschedule": ZEROS,
    "energyweekendschedule": ZEROS,
}
DEMAND = {"flatdemandstructure": [[{"rate": 10}]], "flatdemandmonths": [0] * 12}


@pytest.fixture
def imported(tmp_path):
    def load(record, encoding="utf-8"):
        path = tmp_path / "rate.json"
        text = record if isinstance(record, str) else json.dumps(record, ensure_ascii=False)
        path.write_text(text, encoding=encoding)
        return load_tariff(path)

    return load


@pytest.mark.parametrize("seed", range(10))
def test_random_schedules_against_a_loop_over_the_hours(imported, seed):
    rng = np.random.default_rng(seed)
    shapes = np.repeat(rng.integers(0, 4, (5, 8)), 3, axis=1)
    schedules = shapes[rng.integers(0, 5, (2, 2, 12))]
    prices = rng.uniform(0.05, 9, (2, 4)).round(4)
    record = {}
    for at, kind in enumerate(("energy", "demand")):
        record[f"{kind}ratestructure"] = [[{"rate": price}] for price in prices[at]]
        record[f"{kind}weekdayschedule"], record[f"{kind}weekendschedule"] = schedules[at].tolist()
    year = Load.from_net_kw(rng.uniform(0, 100, 8784), "2024-01-01", 3600)
    energy, peaks = 0.0, np.zeros((12, 4))
    for start, kw in zip(year.starts.tolist(), year.net_kw, strict=True):
        first, second = schedules[:, int(start.weekday() > 4), start.month - 1, start.hour]
        energy += kw * prices[0, first]
        peaks[start.month - 1, second] = max(peaks[start.month - 1, second], kw)
    found = bill(imported(record), year)
    assert (found.energy, found.demand) == approx((energy, (peaks * prices[1]).sum()))


def energy(*tiers):
    return {"energyratestructure": [list(tiers)]}


@pytest.mark.parametrize(
    ("fields", "january"),
    [
        (energy({"rate": "0.08", "adj": 0.03}), 74_400 * 0.11),
        (energy({"adj": 0.03}), 74_400 * 0.03),
        (energy({"rate": 0.2, "max": 400}, {"rate": 0.1, "max": 900}), 7480),
        (energy({"rate": 0.2, "max": 100, "unit": "kWh daily"}, {"rate": 0.1}), 7750),
        (energy({"rate": 0.2, "max": 200, "unit": "kWh/kW"}, {"rate": 0.1}), 9440),
        (energy({"rate": 0.2, "max": 74.57, "unit": "kWh/hp"}, {"rate": 0.1}), 8440),
        (
            energy(
                {"rate": 0, "max": 200, "unit": "kWh/kW"},
                {"rate": 0.3, "max": 3000, "unit": "kWh"},
                {"rate": 0.2, "max": 50_000, "unit": "kWh"},
                {"rate": 0.15, "unit": "kWh"},
                {"rate": 0.02, "max": 400, "unit": "kWh/kW"},
                {"rate": 0.01, "unit": "kWh/kW"},
            ),
            3000 * 0.3 + 17_000 * 0.2 + 20_000 * 0.02 + 34_400 * 0.01,
        ),
        (
            energy(
                {"rate": 0, "adj": 0.01, "max": 100, "unit": "kWh/kW"},
                {"rate": 0.3, "max": 3000, "unit": "kWh"},
                {"rate": 0.2, "adj": 0.02, "unit": "kWh"},
                {"rate": 0, "max": 400, "unit": "kWh/kW"},
                {"rate": 0.1, "max": 5000, "unit": "kWh"},
                {"rate": 0.05, "unit": "kWh"},
                {"rate": 0.01, "unit": "kWh/kW"},
            ),
            3000 * 0.31 + 7000 * 0.22 + 5000 * 0.1 + 25_000 * 0.05 + 34_400 * 0.01,
        ),
        (
            energy(
                {"rate": 0, "max": 200, "unit": "kWh/kW"},
                {"rate": 0.3, "max": 3000, "unit": "kWh"},
                {"rate": 0.02, "max": 400, "unit": "kWh/kW"},
                {"rate": 0.01, "unit": "kWh/kW"},
                {"rate": 0.15, "unit": "kWh"},
            ),
            3000 * 0.3 + 17_000 * 0.15 + 20_000 * 0.02 + 34_400 * 0.01,
        ),
        (energy({"rate": 0, "max": 200, "unit": "kWh/kW"}, {"rate": 0.1, "unit": "kWh"}), 5440),
        ({"flatdemandstructure": [[{"adj": -1, "max": 5}, {"rate": 10}]]}, 7440 - 5 + 950),
        ({"fueladjustmentsmonthly": [0.01] + [0.02] * 11}, 74_400 * 0.11),
        ({"fixedchargefirstmeter": 2, "fixedchargeunits": "$/day"}, 7440 + 62),
        ({"fixedchargefirstmeter": 120, "fixedchargeunits": "$/year"}, 7440 + 10),
        ({"fixedmonthlycharge": 5, "fixedchargefirstmeter": 5}, 7445),
        ({"mincharge": 300, "minchargeunits": "$/day"}, 9300),
        ({"minmonthlycharge": 8000}, 8000),
        ({"annualmincharge": 88_800}, 7440 + 100),
        ({**DEMAND, "flatdemandunit": "kW daily"}, 7440 + 31_000),
        ({**DEMAND, "flatdemandunit": "hp"}, 7440 + 1000 / 0.7457),
        ({"flatdemandstructure": [[{"rate": 10, "max": 40}, {"rate": 5, "adj": 1}]]}, 7440 + 760),
    ],
)
def test_fields_that_are_modelled(imported, fields, january):
    assert bill(imported(FLAT | fields), YEAR).months[0].total == approx(january)


def test_a_ratchet_in_per_cent_and_a_window(imported):
    tariff = imported(
        FLAT | DEMAND | {"lookbackPercent": 80, "lookbackRange": 3, "demandwindow": 30}
    )
    (row,) = tariff.demand_charges
    assert (row.ratchet, row.ratchet_lookback_months, tariff.demand_window_minutes) == (0.8, 3, 30)


def test_an_old_ratchet_may_differ_by_month(imported):
    tariff = imported(FLAT | DEMAND | {"demandratchetpercentage": [0.5] * 3 + [0] * 8 + [0.5]})
    assert [(row.months, row.ratchet) for row in tariff.demand_charges] == [
        ("Dec-Mar", 0.5),
        ("Apr-Nov", 0),
    ]


def test_a_ratchet_goes_on_the_demand_charge_for_all_hours(imported):
    ratchet = {"lookbackpercent": 0.8, "lookbackrange": 11}
    by_period = FLAT | ratchet | {"demandratestructure": [[{"rate": 7}]]}
    alone = imported(by_period)
    assert ([row.ratchet for row in alone.demand_charges], alone.tariff_warnings) == ([0.8], ())
    both = imported(by_period | DEMAND)
    assert [row.ratchet for row in both.demand_charges] == [0.8, 0]
    assert "only the flat demand charge" in both.tariff_warnings[0].text


SOLD = energy({"rate": 0.1, "sell": 0.03})


@pytest.mark.parametrize(
    ("fields", "credit_per_kwh", "words"),
    [
        ({}, 0, "pays nothing"),
        (SOLD, 0.03, ""),
        ({"usenetmetering": True}, 0.1, "net metering"),
        (SOLD | {"dgrules": "Net Metering"}, 0.1, "sell prices are left out"),
    ],
)
def test_what_export_earns(imported, fields, credit_per_kwh, words):
    found = bill(imported(FLAT | fields), YEAR, np.tile([100, 100, 100, -100], 8760))
    assert found.total == approx(65_700 - 219_000 * credit_per_kwh)
    assert words in found.warnings[0] if words else not found.warnings


@pytest.mark.parametrize(
    "wrapped",
    [
        json.dumps(json.dumps({"items": [FLAT]})),
        {"Site": {"latitude": 35}, "ElectricTariff": {"urdb_response": FLAT}},
        {"Scenario": {"Site": {"ElectricTariff": {"urdb_response": FLAT}}}},
    ],
    ids=["saved as text", "REopt", "older REopt"],
)
def test_wrappers(imported, wrapped):
    assert bill(imported(wrapped), YEAR).total == approx(87_600)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"coincidentratestructure": [[{"rate": 4}]]}, "higher, by up to 4,800 a year"),
        ({"demandReactPwrCharge": 0.3}, "reactive power"),
        ({"dgrules": "Buy All Sell All"}, "Buy All Sell All"),
        ({"servicetype": "Delivery"}, "delivery only"),
        ({"servicetype": "Energy Only"}, "energy only"),
        ({"description": "Minimum charge of $500."}, '"Minimum charge", which is not billed'),
        ({"demandComments": "An 80% Ratchet applies."}, '"Ratchet", which is not billed'),
        ({"fixedchargeeaaddl": 9}, "further meters"),
        ({"flatdemandunit": "kVA"}, "power factor"),
        ({"demandattrs": [{"Rider": "3%"}]}, "notes on demand are not billed: Rider = 3%"),
        ({"enddate": 1561874400}, "end on 2019-06-30"),
        ({"standbyCharge": 12}, '"standbyCharge" is not known'),
        ({"maxdemand": 20}, "at most 20 kW"),
        ({"peakkwhusagemin": "90000"}, "at least 90,000 kWh"),
        ({"flatdemandstructure": [[{"rate": 0, "adj": -1}]]}, "billed as a credit"),
        (energy({"rate": None, "adj": 0.01}), "no rate"),
        (energy({"rate": 0.1, "rider": 0.01}), '"rider"'),
    ],
)
def test_what_a_user_must_check_is_in_every_bill_in_plain_words(imported, fields, words):
    assert not bill(imported(FLAT | DEMAND), YEAR).warnings
    (warning,) = bill(imported(FLAT | DEMAND | fields), YEAR).warnings
    assert words in warning
    assert "standbyCharge" in fields or next(iter(fields)) not in warning


def test_a_ratchet_on_a_seasonal_price_sees_the_peaks_of_all_seasons(imported):
    seasons = [[int(5 <= month <= 8)] * 24 for month in range(12)]
    record = {
        "demandratestructure": [[{"rate": 10}], [{"rate": 15}]],
        "demandweekdayschedule": seasons,
        "demandweekendschedule": seasons,
        "lookbackpercent": 0.8,
        "lookbackrange": 11,
    }
    july_peak = np.where(YEAR.starts == np.datetime64("2023-07-04T12:00"), 500, 100)
    assert bill(imported(record), YEAR, july_peak).total == approx(400 * (80 + 45) + 500 * 15)


def test_coincident_prices_are_imported_by_season_and_billed_once_they_have_hours(imported):
    schedule = [[int(5 <= month <= 8)] * 24 for month in range(12)]
    prices = [[{"rate": 7}], [{"rate": 25}]]
    tariff = imported(FLAT | {"coincidentratestructure": prices, "coincidentschedule": schedule})
    assert [row.months for row in tariff.coincident_charges] == ["Oct-May", "Jun-Sep"]
    hours = [{"date": day, "from_time": "17:00"} for day in ("2023-01-10", "2023-07-11")]
    assert bill(tariff.changed(coincident_hours=hours), YEAR).demand == approx(700 + 2500)


def test_the_bulk_downloads_spelling(imported):
    record = {
        "_id": {"$oid": "1"},
        "rateName": "Café\r\nrate\x00",
        "effectiveDate": {"$date": "2024-10-01T00:00:00Z"},
        "energyRateStrux": [{"energyRateTiers": [{"rate": price}]} for price in (0.1, 0.2)],
        "energyWeekdaySched": [[1] * 24] * 12,
        "energyWeekendSched": ZEROS,
        "energyTOULabels": ["Off", "On"],
        "flatDemandStrux": [{"flatDemandTiers": [{"rate": 10}]}],
    }
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        tariff = imported({"items": [record]}, encoding)
        assert (tariff.tariff_name, tariff.tariff_warnings) == ("Café rate", ())
    assert [row.name for row in tariff.energy_prices] == ["Energy Off", "Energy On"]
    assert "2024-10-01" in tariff.tariff_source
    assert bill(tariff, YEAR).total == approx(87_600 + 260 * 240 + 12_000)


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ('{"a":\n oops}', "line 2"),
        ("", "not JSON"),
        ({"items": []}, "no URDB tariff"),
        ({"items": [FLAT | {"name": "A"}, FLAT | {"name": "B"}]}, r"2 tariffs \(A; B\)"),
        ({"name": "A", "fixedmonthlycharge": 4}, "neither energy"),
        (FLAT | {"energyweekdayschedule": [[1] * 24] * 12}, "names period 1"),
        (FLAT | {"energyweekendschedule": ZEROS[:11]}, "twelve months"),
        ({"energyratestructure": [[{"rate": 1}], [{"rate": 2}]]}, "missing"),
        (FLAT | energy({"rate": "cheap"}), "not a number"),
        (FLAT | energy({"price": 1}), "unknown key"),
        (FLAT | {"energyratestructure": 3}, "list of periods"),
        (FLAT | energy({"rate": 1, "max": 5, "unit": "therms"}, {"rate": 2}), "therms"),
        (FLAT | energy({"rate": 1, "max": 9}, {"rate": 2, "max": 5}, {"rate": 3}), "rate.json"),
        (FLAT | {"mincharge": 1, "minchargeunits": "$/kW"}, "not known"),
    ],
)
def test_refusals(imported, record, words):
    with pytest.raises(InputError, match=words):
        imported(record)


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load_tariff(str(tmp_path / "none.json"))
