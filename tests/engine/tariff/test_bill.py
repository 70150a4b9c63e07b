"""Bills against sums by hand, and the faults that other tools shipped."""

import numpy as np
import pytest

from peakbook.errors import InputError
from peakbook.load.series import Load
from peakbook.tariff.billing.calculator import bill, bill_as_metered
from peakbook.tariff.model import Tariff
from peakbook.tariff.sources import load_tariff, tariff_presets

approx = pytest.approx
WORKING = {"name": "working", "days": "working days"}
REST = {"name": "rest", "only_if_free": True}


def level(kw=100.0, spikes=None, start="2023-01-01", days=365, minutes=15):
    net_kw = np.full(days * 1440 // minutes, float(kw))
    starts = Load.from_net_kw(net_kw, start, minutes * 60).starts
    for when, spike_kw in (spikes or {}).items():
        net_kw[starts == np.datetime64(when)] = spike_kw
    return Load.from_net_kw(net_kw, start, minutes * 60)


def demand(**columns):
    return {"name": "Demand", "price_per_kw": 10, "per": "month", **columns}


def price_only(period):
    return [
        {"name": name, "period": name, "price_per_kwh": float(name == period["name"])}
        for name in (period["name"], "rest")
    ]


def hours_in(period, year, **more):
    tariff = Tariff(periods=[period, REST], energy_prices=price_only(period), **more)
    return bill(tariff, year).energy / 100


def billed_kw(tariff, year):
    return [month.demand / 10 for month in bill(tariff, year).months]


def test_29_february_is_billed_and_does_not_shift_the_weekdays():
    year = level(start="2024-01-01", days=366)
    assert hours_in(WORKING, year) == approx(262 * 24)
    # 2 March 2024 was a Saturday.
    tariff = Tariff(periods=[WORKING], demand_charges=[demand(period="working")])
    assert billed_kw(tariff, level(100, {"2024-03-02T12:00": 900}, "2024-01-01", 366))[2] == 100


@pytest.mark.parametrize(("calendar_year", "january"), [(2018, 23), (2021, 21), (2023, 22)])
def test_the_year_starts_on_its_real_weekday(calendar_year, january):
    tariff = Tariff(periods=[WORKING, REST], energy_prices=price_only(WORKING))
    year = level(start=f"{calendar_year}-01-01")
    assert bill(tariff, year).months[0].energy == approx(january * 2400)


def test_demand_by_period_sees_all_35040_intervals():
    tariff = Tariff(periods=[WORKING], demand_charges=[demand(period="working")])
    assert billed_kw(tariff, level(100, {"2023-12-29T23:45": 700})) == [100] * 11 + [700]


def test_a_daily_demand_price_is_paid_for_each_day():
    found = bill(Tariff(demand_charges=[demand(per="day")]), level())
    assert (found.months[0].demand, found.months[1].demand) == (31_000, 28_000)
    assert found.demand == 365_000


def test_demand_is_the_mean_over_the_tariffs_window():
    year = level(100, {"2023-01-10T10:15": 500, "2023-01-10T10:30": 400})
    windows = {None: 500, 15: 500, 30: 300, 60: 275}
    for minutes, expected_kw in windows.items():
        assert bill(Tariff(demand_price_per_kw=1, demand_window_minutes=minutes), year).demand == (
            approx(expected_kw)
        )


def test_a_ratchet_never_bills_less_than_the_months_own_peak():
    year = level(100, {"2023-01-10T10:00": 1000, "2023-02-10T10:00": 900})
    tariff = Tariff(demand_charges=[demand(ratchet=0.5, ratchet_lookback_months=2)])
    assert billed_kw(tariff, year) == [1000, 900, 500, 450] + [100] * 8


def test_a_ratchet_wraps_round_the_year_unless_last_years_peaks_are_given():
    year = level(100, {"2023-12-10T10:00": 1000})
    tariff = Tariff(demand_charges=[demand(ratchet=0.5, ratchet_lookback_months=1)])
    assert billed_kw(tariff, year)[0] == 500
    known = tariff.changed(earlier_peaks=[{"month": "December", "peak_kw": 400}])
    assert billed_kw(known, year)[0] == 200


def test_last_years_peaks_end_where_the_data_starts():
    year = level(100, start="2022-07-01")
    earlier = [{"month": month, "peak_kw": 1000} for month in ("Jun", "Dec")]
    rows = [demand(ratchet=0.5, ratchet_lookback_months=1)]
    assert billed_kw(Tariff(demand_charges=rows, earlier_peaks=earlier), year) == (
        [100] * 6 + [500] + [100] * 5
    )


def test_each_charge_has_its_own_ratchet():
    year = level(100, {"2023-01-10T10:00": 1000})
    rows = [demand(ratchet=0.5), demand(name="Other", ratchet=0.2)]
    assert billed_kw(Tariff(demand_charges=rows), year)[5] == 500 + 200


def test_a_season_may_change_in_mid_month_and_a_period_on_a_quarter_hour():
    period = {"name": "p", "from_date": "16 Dec", "to_date": "10 Jan", "from_time": "22:45"}
    assert hours_in({**period, "to_time": "06:15"}, level()) == approx(26 * 7.5)


def test_public_holidays_are_not_working_days():
    # Of Germany's nine national holidays in 2023, only New Year fell on a weekend.
    assert hours_in(WORKING, level(), holiday_country="de") == approx((260 - 8) * 24)
    more = [{"date": "27 Dec"}, {"date": "2023-12-28"}, {"date": "2022-12-29"}]
    assert hours_in(WORKING, level(), more_holidays=more) == approx(258 * 24)


def test_the_clock_changes_neither_a_window_nor_the_days():
    year = level(100)
    summer = (year.starts >= np.datetime64("2023-03-26T02:00")) & (
        year.starts < np.datetime64("2023-10-29T02:00")
    )
    starts = year.starts + summer * np.timedelta64(3600, "s")
    import_kw = year.import_kw.copy()
    import_kw[np.flatnonzero(starts == np.datetime64("2023-10-29T02:00"))[1]] = 500
    fixed = [{"name": "Meter", "amount": 1, "per": "day"}]
    tariff = Tariff(demand_price_per_kw=1, demand_window_minutes=60, fixed_charges=fixed)
    found = bill(tariff, Load(starts, 900, import_kw, year.export_kw))
    assert (found.demand, found.fixed, found.months[2].fixed) == (approx(200), 365, 31)


def test_a_year_from_mid_september_bills_its_two_part_months_as_one():
    year = level(100, {"2022-09-20T10:00": 300, "2023-09-05T10:00": 400}, "2022-09-13")
    assert billed_kw(Tariff(demand_charges=[demand()]), year) == [100] * 8 + [400] + [100] * 3


def test_energy_tiers_count_the_month_and_are_shared_among_periods():
    night = {"name": "night", "to_time": "06:00"}
    prices = [("night", 0, 0.10), ("night", 50_000, 0.05), ("rest", 0, 0.20), ("rest", 60_000, 0.3)]
    rows = [{"name": p, "period": p, "from_kwh": at, "price_per_kwh": x} for p, at, x in prices]
    january = bill(Tariff(periods=[night, REST], energy_prices=rows), level()).months[0]
    assert january.energy == approx(
        (50_000 * 0.10 + 24_400 * 0.05) / 4 + (60_000 * 0.20 + 14_400 * 0.30) * 3 / 4
    )


@pytest.mark.parametrize(
    ("unit", "start", "first_tier_kwh"),
    [("kWh a day", 1000, 31_000), ("kWh per kW", 200, 20_000), ("kWh per kW a day", 10, 31_000)],
)
def test_tier_units(unit, start, first_tier_kwh):
    rows = [
        {"name": "Energy", "price_per_kwh": 1},
        {"name": "Energy", "price_per_kwh": 0, "from_kwh": start, "tier_unit": unit},
    ]
    assert bill(Tariff(energy_prices=rows), level()).months[0].energy == approx(first_tier_kwh)


def test_export_is_credited_untaxed_and_net_metering_with_tax():
    year = level(100, {"2023-05-01T12:00": -400})
    tariff = Tariff(
        energy_price_per_kwh=0.2, export_price_per_kwh=0.05, taxes=[{"name": "VAT", "rate": 0.1}]
    )
    assert bill(tariff, year).total == approx(875_975 * 0.22 - 100 * 0.05)
    netted = bill(tariff.changed(export_price_per_kwh=0, export_credit="net metering"), year)
    assert (netted.total, netted.energy_with_tax) == approx((875_875 * 0.22,) * 2)
    assert any("net metering" in warning for warning in netted.warnings)


def in_tiers(*prices, period=""):
    return [
        {"name": "Energy", "period": period, "from_kwh": 1000 * index, "price_per_kwh": price}
        for index, price in enumerate(prices)
    ]


def test_under_net_metering_tiers_count_import_less_export():
    tariff = Tariff(energy_prices=in_tiers(0.3, 0.1), export_credit="net metering")
    found = bill(tariff, level(), np.tile([100, 100, 100, -100], 8760))
    assert found.months[0].energy == approx(1000 * 0.3 + (37_200 - 1000) * 0.1)


def test_net_metering_credits_no_more_than_the_years_energy():
    tariff = Tariff(energy_price_per_kwh=0.2, demand_price_per_kw=10, export_credit="net metering")
    year = level()
    found = bill(tariff, year, np.where(year.month < 3, 100, -100))
    assert [month.energy for month in found.months] == [0] * 12
    assert found.total == approx(1000)
    assert any("lapse" in warning for warning in found.warnings)


def test_no_credit_offsets_a_non_bypassable_price_and_the_surplus_is_paid_untaxed():
    tariff = Tariff(
        energy_price_per_kwh=0.2,
        export_credit="net metering",
        non_bypassable_price_per_kwh=0.02,
        surplus_price_per_kwh=0.03,
        taxes=[{"name": "VAT", "rate": 0.1}],
    )
    paying = bill(tariff, level(), np.tile([100, 100, 100, -100], 8760))
    assert paying.total == approx(1.1 * (438_000 * 0.2 + 657_000 * 0.02))
    in_surplus = bill(tariff, level(), np.tile([100, -100, -100, -100], 8760))
    assert in_surplus.total == approx(1.1 * 219_000 * 0.02 - 438_000 * 0.03)
    minimum = {"name": "Least", "kind": "minimum bill", "amount": 6000, "per": "year"}
    topped_up = bill(
        tariff.changed(fixed_charges=[minimum]), level(), np.tile([100, -100, -100, -100], 8760)
    )
    assert topped_up.total == approx(1.1 * 6000 - 438_000 * 0.03)
    assert sum(line.amount for line in in_surplus.lines) == approx(in_surplus.total)
    with pytest.raises(InputError, match="Only net metering"):
        tariff.changed(export_credit="export price")


def test_kwh_after_a_block_must_say_that_they_count_from_it():
    tiers = [(0, "kWh a month", 0.3), (100, "kWh per kW", 0.2), (3000, "kWh into the block", 0.1)]
    rows = [{"name": "E", "from_kwh": at, "tier_unit": u, "price_per_kwh": p} for at, u, p in tiers]
    january = bill(Tariff(energy_prices=rows), level()).months[0]
    assert january.energy == approx(10_000 * 0.3 + 3000 * 0.2 + 61_400 * 0.1)
    with pytest.raises(InputError, match="kWh into the block"):
        Tariff.parse({"energy_prices": [*rows[:2], rows[2] | {"tier_unit": "kWh a month"}]})
    with pytest.raises(InputError, match="block above starts at 100"):
        Tariff.parse({"energy_prices": [*rows, rows[1] | {"from_kwh": 50}]})


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"eligible_from_kw": 90, "eligible_to_kw": 150, "eligible_to_kwh": 80_000}, ""),
        ({"eligible_to_kw": 20}, "at most 20 kW, but this site's is 150.0 kW"),
        ({"eligible_from_kwh": 1e6}, "at least 1,000,000 kWh, but this site's"),
        ({"eligible_from_kw": 120}, "at least 120 kW, and the battery brings this site's to 100.0"),
    ],
)
def test_a_site_outside_the_tariffs_range_is_warned(limits, words):
    year = level(spikes={"2023-03-01T10:00": 150})
    shaved = bill(Tariff(energy_price_per_kwh=0.1, **limits), year, np.minimum(year.net_kw, 100))
    assert [words in warning for warning in shaved.warnings] == [True] * bool(words)


@pytest.mark.parametrize(
    ("values", "is_suspect"),
    [
        ({"demand_price_per_kw": 139, "demand_period": "month"}, True),
        ({"demand_price_per_kw": 139, "demand_period": "year"}, False),
        ({"demand_price_per_kw": 49, "demand_period": "month"}, False),
        ({"demand_charges": [demand(price_per_kw=12, per="day")]}, True),
        ({"demand_charges": [demand(price_per_kw=139, months="Jul")]}, False),
        (
            {
                "demand_charges": [
                    demand(price_per_kw=99, months=at) for at in ("Jun-Sep", "Oct-May")
                ]
            },
            True,
        ),
        ({"coincident_charges": [{"name": "5CP", "price_per_kw": 120, "per": "month"}]}, True),
        ({"demand_charges": [demand(price_per_kw=8320)], "energy_price_per_kwh": 110}, False),
    ],
)
def test_a_monthly_demand_price_that_looks_yearly_is_warned_of(values, is_suspect):
    found = bill(Tariff(**{"energy_price_per_kwh": 0.13, **values}), level())
    assert any("yearly price" in warning for warning in found.warnings) == is_suspect


def test_taxes_compound_only_where_asked():
    taxes = [
        {"name": "Duty", "rate": "10%", "applies_to": "energy"},
        {"name": "VAT", "rate": "20%"},
        {"name": "City", "rate": "1%", "compounds": "no"},
    ]
    found = bill(Tariff(energy_price_per_kwh=0.1, demand_price_per_kw=100, taxes=taxes), level())
    assert found.energy_with_tax == approx(87_600 * 1.33)
    assert found.total == approx(87_600 * 1.33 + 10_000 * 1.21)


def test_minimum_bills_top_up_the_month_and_then_the_year():
    monthly = {"name": "Least", "kind": "minimum bill", "amount": 7000, "per": "month"}
    tariff = Tariff(energy_price_per_kwh=0.1, fixed_charges=[monthly])
    assert [month.minimum_top_up for month in bill(tariff, level()).months[:2]] == approx([0, 280])
    yearly = {**monthly, "amount": 90_000, "per": "year"}
    assert bill(tariff.changed(fixed_charges=[yearly, monthly]), level()).total == approx(90_000)


def test_pelaez_capacity_prices_come_to_72_32_with_both_taxes():
    tariff = load_tariff("pelaez").changed(capacity_margin=0, energy_prices=[])
    assert bill(tariff, level(1)).total == approx(72.32, abs=0.005)
    assert bill(tariff, level(350)).total == approx(25_311, abs=0.5)


def test_contracted_capacity_never_falls_and_keeps_its_margin():
    # A working day at 08:00 in March is P4.
    found = bill(load_tariff("pelaez"), level(100, {"2023-03-07T08:00": 200}))
    contracted_kw = [line.quantity for line in found.lines if line.kind == "demand"]
    assert contracted_kw == approx([110, 110, 110, 220, 220, 220])


@pytest.mark.parametrize(
    ("preset", "periods"),
    [
        ("pelaez", {"01-10T10": 1, "01-10T13": 2, "06-15T11": 3, "06-16T11": 1, "08-08T11": 6}),
        ("pelaez", {"11-07T16": 3, "11-07T22": 4, "04-04T08": 5, "04-04T07": 6, "12-08T11": 6}),
        ("spain-6-1td", {"07-04T09": 1, "07-04T14": 2, "03-07T21": 2, "03-07T22": 3}),
        ("spain-6-1td", {"08-08T13": 3, "08-08T08": 4, "10-10T18": 4, "10-10T17": 5}),
        ("spain-6-1td", {"10-12T12": 6, "01-07T12": 6, "01-10T07": 6, "04-07T12": 4}),
    ],
)
def test_spanish_calendars(preset, periods):
    tariff = load_tariff(preset)
    for when, period in periods.items():
        lines = bill(tariff, level(0, {f"2023-{when}:00": 4})).lines
        assert [line.name for line in lines if line.kind == "energy"] == [f"Energy P{period}"]


def test_chens_two_schemes():
    tariff, year = load_tariff("chen"), level(3000, {"2023-07-04T10:00": 4000})
    assert tariff.schemes == ("transformer", "declared demand")
    assert bill(tariff, level(1)).energy == approx(365 * 8 * (1.0902 + 0.318 + 0.6451))
    assert bill(tariff, year).fixed == 30 * 7050 * 12
    declared = bill(tariff, year, scheme="Declared demand")
    assert (declared.fixed, declared.demand) == (0, approx(12 * 40 * 3000 / 1.05 + 80 * 1000))


def test_a_given_declaration_is_kept_and_a_monthly_one_follows_the_peak():
    row = {"name": "D", "price_per_kw": 40, "penalty_per_kw": 80, "tolerance": 0.05}
    year = level(105, {"2023-07-04T10:00": 210})
    given = Tariff(declared_demands=[{**row, "declared_kw": 150}])
    assert bill(given, year).demand == approx(12 * 6000 + 80 * (210 - 157.5))
    monthly = Tariff(declared_demands=[{**row, "declared_each": "month"}])
    assert bill(monthly, year).demand == approx(40 * (11 * 100 + 200))


@pytest.mark.parametrize(
    ("peak_kw", "variant", "per_kwh", "per_kw"),
    [(350, "from 2,500 h", 0.13, 139.12), (351, "below 2,500 h", 0.18, 12.78)],
)
def test_martins_prices_switch_at_2500_hours(peak_kw, variant, per_kwh, per_kw):
    year = level(100, {"2023-07-04T10:00": peak_kw})
    found = bill(load_tariff("martins"), year)
    assert found.variant == variant
    assert found.total == approx(year.import_kwh * per_kwh + peak_kw * per_kw)


def network_charge(year, grid_kw=None):
    found = bill(load_tariff("germany-reductions"), year, grid_kw)
    return found.variant, found.total - 0.125 * found.import_kwh


def test_atypical_use_bills_the_peak_in_the_high_load_windows():
    year = level(1000, {"2023-07-04T10:00": 1500, "2023-01-10T09:00": 1150})
    assert network_charge(year) == (
        "from 2,500 h, atypical use",
        approx(0.005 * year.import_kwh + 139.12 * 1150),
    )


@pytest.mark.parametrize(("base_kw", "peak_kw"), [(1000, 1240), (200, 290)])
def test_atypical_use_needs_both_its_share_and_its_kw(base_kw, peak_kw):
    assert network_charge(level(base_kw, {"2023-07-04T10:00": peak_kw}))[0] == "from 2,500 h"


def test_atypical_use_stops_at_its_floor():
    year = level(1000)
    night_only_kw = np.where(year.starts.astype("datetime64[h]").astype(int) % 24 < 8, 3000.0, 0)
    normal = 0.005 * 8_760_000 + 139.12 * 3000
    assert network_charge(year, night_only_kw)[1] == approx(0.2 * normal)


@pytest.mark.parametrize(("peak_kw", "share"), [(2100, 0.1), (2300, 0.15), (2480, 0.2), (2510, 1)])
def test_intensive_use_levels(peak_kw, share):
    year = level(2000, {"2023-01-10T09:00": peak_kw})
    assert network_charge(year)[1] == approx(share * (0.005 * year.import_kwh + 139.12 * peak_kw))


def test_intensive_use_needs_ten_gigawatt_hours():
    assert network_charge(level(1100))[0] == "from 2,500 h"


def test_price_factors():
    tariff, year = load_tariff("chen"), level(100, {"2023-07-04T10:00": 400})
    plain = bill(tariff, year, scheme="declared demand")
    changed = tariff.changed(energy_price_scale=2, demand_price_scale=3, price_spread_scale=1.7)
    scaled = bill(changed, year, scheme="declared demand")
    assert (scaled.energy, scaled.demand) == approx((2 * plain.energy, 3 * plain.demand))
    assert not any(line.path for line in scaled.lines)


@pytest.mark.parametrize("preset", tariff_presets())
def test_each_line_names_the_input_that_holds_its_price(preset):
    tariff = load_tariff(preset)
    assert tariff.tariff_source
    for scheme in tariff.schemes:
        lines = bill(tariff, level(2000, {"2023-07-04T10:00": 3000}), scheme=scheme).lines
        assert lines
        for line in lines:
            value = tariff
            for step in line.path[1:]:
                value = value[step] if isinstance(step, int) else getattr(value, step)
            assert value == line.price


def test_flows_summed_from_finer_data_are_not_netted():
    year = level(100)
    flows = Load(year.starts, 900, year.import_kw, year.import_kw / 2)
    tariff = Tariff(energy_price_per_kwh=1, export_price_per_kwh=0.5, demand_price_per_kw=1)
    assert bill_as_metered(tariff, flows, year.import_kw * 3).total == approx(876_000 * 0.75 + 300)


@pytest.mark.parametrize(
    ("inputs", "minutes", "words"),
    [
        ({}, 5, "set demand_window_minutes"),
        ({"demand_window_minutes": 30}, 60, "bills 30-minute peaks"),
        ({"transformer_kva": 90}, 15, "above the transformer"),
        ({"earlier_peaks": [{"month": "Jan", "peak_kw": 1}]}, 15, "are not used"),
        ({"grid_limit_kw": 90}, 15, "above the connection's limit"),
        ({"energy_price_per_kwh": 14}, 15, "cents"),
        ({"periods": [{"name": "p", "from_time": "8:30"}]}, 60, "08:30"),
        ({"demand_charges": [demand()]}, 15, "on top of the Demand charges"),
        ({"tariff_warnings": [{"text": "No kvar."}]}, 15, "No kvar."),
    ],
)
def test_warnings(inputs, minutes, words):
    tariff = Tariff(energy_price_per_kwh=0.1, demand_price_per_kw=100)
    assert not bill(tariff, level()).warnings
    assert words in " ".join(bill(tariff.changed(**inputs), level(minutes=minutes)).warnings)


def test_example_prices_are_pointed_out_until_both_are_changed():
    flat = load_tariff("flat").changed(energy_price_per_kwh=0.2)
    assert "demand_price_per_kw = 120" in bill(flat, level()).warnings[0]
    assert not bill(flat.changed(demand_price_per_kw=99), level()).warnings


def test_a_window_that_steps_do_not_fill_is_refused():
    with pytest.raises(InputError, match="steps of 10 minutes"):
        bill(Tariff(demand_window_minutes=15), level(minutes=10))


def test_an_unknown_scheme_is_refused():
    with pytest.raises(InputError, match="Did you mean transformer"):
        bill(load_tariff("chen"), level(), scheme="transfomer")
