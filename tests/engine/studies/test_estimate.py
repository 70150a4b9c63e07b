"""The loads that are made from bills, and the range that they give. All bills are invented."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import peakbook
from peakbook import EstimateInputs, InputError, Load, Tariff
from peakbook.studies.estimate.billed_year import BilledYear, days_in
from peakbook.studies.estimate.real_peaks import fitted_peaks
from peakbook.studies.estimate.study import made_loads
from peakbook.studies.estimate.suspect_peaks import screened
from peakbook_sheets.words.estimate import headline, how_sure, narrowing, summary
from support.bills import KWH, PEAK_KW, hourly_case
from support.small_cases import hourly_factory

KINDS = "office", "shop", "one-shift", "two-shift", "round-the-clock"
INPUTS = EstimateInputs(bills={"kwh": KWH, "peak_kw": PEAK_KW}, kind="two-shift")


def random_year(random):
    first = np.datetime64("2023-01") + random.integers(24)
    hours = 24 * days_in(first + np.arange(12))
    kwh = 10 ** random.uniform(3.5, 7) * random.lognormal(0, random.choice([0.05, 1]), 12)
    kwh[random.random(12) < 0.05] = 0
    load_factors = random.choice([random.uniform(0.2, 0.8), 0.003, 0.05, 0.999, 1], 12)
    is_known = random.random(12) < random.choice([0, 0.5, 1])
    peak_kw = np.where(is_known, kwh / hours / load_factors, np.nan)
    return BilledYear(first, kwh, peak_kw, ("",) * 12, kwh)


def random_shape(random):
    days, step = random.choice([1, 7, 50, 366]), random.choice([300, 900, 3600, 7200])
    count = days * 86400 // step
    net_kw = [np.ones(count), random.normal(1, 2, count), 1.0 * (np.arange(count) % 97 == 3)]
    return Load.from_net_kw(net_kw[random.integers(3)], "2020-03-01", int(step))


@pytest.mark.parametrize("seed", range(20))
def test_every_made_load_is_billed_as_the_bills_were(seed):
    random = np.random.default_rng(seed)
    year, shape = random_year(random), random_shape(random) if seed % 2 else None
    window = [None, 10, 30, 60][seed % 4]
    tariff = Tariff(demand_price_per_kw=1, demand_window_minutes=window, holiday_country="DE")
    case = peakbook.Case(load=Load.empty(), tariff=tariff)
    for load in made_loads(case, year, KINDS[seed % 5], shape, fitted_peaks()).values():
        by_month = {each.month: each for each in peakbook.bill(case.changed(load=load)).months}
        billed = [by_month[month] for month in year.months.astype(int) % 12]
        assert [each.import_kwh for each in billed] == pytest.approx(year.kwh, rel=1e-10)
        peak_kw = np.array([each.peak_kw for each in billed])
        assert peak_kw[year.has_peak] == pytest.approx(year.peak_kw[year.has_peak], rel=1e-12)
        assert load.import_kw.min() >= 0 and load.starts[0] == year.first_month


@pytest.fixture(scope="module")
def with_peaks():
    return peakbook.estimate(hourly_case(), INPUTS)


def test_the_range_is_marked_and_the_same_each_time(with_peaks):
    assert 0 < with_peaks.npv.low < with_peaks.npv.middle < with_peaks.npv.high
    shown = with_peaks.to_dict()
    assert shown["is_estimate"] and not shown["is_offer"] and not shown["may_not_pay"]
    assert shown["warnings"][0].startswith("Not an offer")
    assert "not an offer" in headline(with_peaks) and "earns less" in headline(with_peaks)
    assert with_peaks.to_frame().loc["npv", "high"] == with_peaks.npv.high
    assert peakbook.estimate(hourly_case(), INPUTS).to_dict() == shown


def test_peaks_narrow_the_range(with_peaks):
    without = peakbook.estimate(hourly_case(), INPUTS.changed(bills=KWH))
    assert without.npv.high / without.npv.low > with_peaks.npv.high / with_peaks.npv.low
    assert "peak" in narrowing(without) and "peak" not in narrowing(with_peaks)


def test_it_says_when_no_battery_may_pay():
    never = peakbook.estimate(hourly_case(demand_price_per_kw=0.1), INPUTS)
    assert never.npv == (0, 0, 0) and "no battery pays" in headline(never)
    maybe = peakbook.estimate(hourly_case(fixed_cost=45_000), INPUTS)
    assert maybe.npv.low == 0 < maybe.npv.high and maybe.to_dict()["may_not_pay"]
    assert "may well be that no battery pays" in headline(maybe)


def test_the_sites_scaling_leaves_the_bills_alone(with_peaks):
    scaled = peakbook.estimate(hourly_case(annual_kwh=5e6, load_scale=2), INPUTS)
    assert scaled.npv == with_peaks.npv
    assert any("annual_kwh and load_scale are not used" in each for each in scaled.warnings)


def test_a_sites_own_readings_as_the_shape_put_its_true_npv_in_the_range():
    load = hourly_factory(1)
    kw = pd.Series(load.import_kw, pd.DatetimeIndex(load.starts)).resample("MS")
    inputs = EstimateInputs(bills=pd.DataFrame({"kwh": kw.sum(), "peak_kw": kw.max()}), shape=load)
    found = peakbook.estimate(hourly_case(), inputs)
    true_npv = peakbook.size(hourly_case().changed(load=load)).npv
    assert found.loads[-1].figures.npv == pytest.approx(true_npv, rel=1e-4)


def test_guessed_peaks_keep_below_the_highest_given_and_the_connection():
    only_july = [None] * 6 + [200] + [None] * 5
    found = peakbook.estimate(
        hourly_case(), INPUTS.changed(bills={"kwh": KWH, "peak_kw": only_july})
    )
    assert {round(each.peak_kw) for each in found.loads} == {200}
    found = peakbook.estimate(hourly_case(grid_limit_kw=180), INPUTS.changed(bills=KWH))
    assert max(each.peak_kw for each in found.loads) <= 180 and found.npv.low >= 0


def test_a_made_load_that_is_dug_out_is_marked_by_size_and_quote():
    year = BilledYear(np.datetime64("2025-01"), *map(np.array, (KWH, PEAK_KW, [""] * 12, KWH)))
    [*_, load] = made_loads(hourly_case(), year, "office", None, fitted_peaks()).values()
    case = hourly_case(energy_kwh=50, power_kw=25).changed(load=load)
    for result in (peakbook.size(case), peakbook.quote(case)):
        assert any(each.startswith("Not an offer: this is an estimate") for each in result.warnings)


def test_all_that_is_lacking_is_asked_for_at_once():
    with pytest.raises(InputError, match=r"(?s)no bills yet.*Choose its kind"):
        peakbook.estimate(hourly_case(), EstimateInputs())
    with pytest.raises(InputError, match="give the shape is empty"):
        peakbook.estimate(hourly_case(), INPUTS.changed(shape_from_load=True))


def test_a_peak_that_dwarfs_the_others_is_asked_about():
    def with_third_peak(peak_kw):
        return INPUTS.changed(bills={"kwh": KWH, "peak_kw": [*PEAK_KW[:2], peak_kw, *PEAK_KW[3:]]})

    def answered(answer):
        case = hourly_case().with_settings({"suspect_readings": answer})
        return peakbook.estimate(case, with_third_peak(31_000))

    with pytest.raises(InputError, match=r"dwarfs it: 31,000\.0 kW in Mar"):
        answered("ask")
    assert answered("keep").months[2].highest_made_peak_kw == pytest.approx(31_000)
    assert answered("drop").npv == peakbook.estimate(hourly_case(), with_third_peak(None)).npv


def test_a_shape_may_be_small_but_must_have_no_suspect_reading():
    power_kw = hourly_factory().net_kw / 10_000
    power_kw[100] = 99
    shape = peakbook.read_meter(hourly_factory().with_net_kw(power_kw).to_frame())
    with pytest.raises(InputError, match=r"dwarfs all others: 99\.0 kW"):
        peakbook.estimate(hourly_case(), INPUTS.changed(shape=shape))
    dropping = hourly_case().with_settings({"suspect_readings": "drop"})
    told = " ".join(peakbook.estimate(dropping, INPUTS.changed(shape=shape)).warnings)
    assert "Dropped" in told and "too small" not in told


def billed(kwh, peak_kw):
    kwh, peak_kw = np.array(kwh, float), np.array(peak_kw, float)
    return BilledYear(np.datetime64("2025-01"), kwh, peak_kw, tuple("JFMAMJJASOND"), kwh)


def test_a_running_total_is_refused_until_it_is_kept():
    year = billed(np.cumsum(KWH), [np.nan] * 12)
    with pytest.raises(InputError, match="running total"):
        screened(year, None, "drop")
    assert screened(year, None, "keep")[0] is year


def test_peaks_that_are_all_too_high_are_asked_about():
    year = billed(KWH, 10 * np.array(PEAK_KW))
    with pytest.raises(InputError, match=r"usually 2\d times.*Are they money"):
        screened(year, None, "ask")
    assert screened(year, None, "keep")[0].has_peak.all()
    assert not screened(year, None, "drop")[0].has_peak.any()


def test_a_digit_that_is_lost_under_its_peak_is_asked_about():
    year = billed([8240, *KWH[1:]], PEAK_KW)
    for answer in ("ask", "drop"):
        with pytest.raises(InputError, match="too little energy for its peak: 8,240 kWh"):
            screened(year, None, answer)
    assert screened(year, None, "keep")[0] is year


def test_a_shape_that_exports_is_refused():
    load = hourly_factory()
    shape = load.with_net_kw(load.net_kw - np.median(load.net_kw))
    with pytest.raises(InputError, match="exports power"):
        peakbook.estimate(hourly_case(), INPUTS.changed(shape=shape))


def test_a_shape_leaves_the_kinds_flat_loads_in_the_range():
    alone, both = (
        made_loads(hourly_case(), billed(KWH, PEAK_KW), "office", shape, fitted_peaks())
        for shape in (None, hourly_factory())
    )
    for name in ("Flat peaks, uneven days", "Flat peaks, even days"):
        assert (both[f"{name} (kind)"].import_kw == alone[name].import_kw).all()


def test_with_fixed_sizes_it_speaks_of_this_battery():
    said = headline(peakbook.estimate(hourly_case(energy_kwh=400, power_kw=200), INPUTS))
    assert "this battery (400 kWh, 200 kW)" in said and "no battery" not in said
    assert "not measured with fixed sizes" in said


def test_how_sure_gives_the_limits_of_its_figure(with_peaks):
    assert all(each in how_sure(with_peaks) for each in ("tuned on", "university", "less often"))
    assert "shop" not in how_sure(with_peaks)
    assert "No shop was measured" in how_sure(replace(with_peaks, kind="shop"))


def test_one_figure_has_no_middle(with_peaks):
    loads = [replace(e, bill_before=220_000 + at / 1e9) for at, e in enumerate(with_peaks.loads)]
    lines = dict(summary(replace(with_peaks, loads=loads, middle=loads[2]))[1])
    assert lines["Today's bill"] == "about 220,000 EUR a year"
