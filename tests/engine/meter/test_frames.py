"""A pandas Series or DataFrame is read and checked as its file would be. All are synthetic."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from peakbook import Case, InputError, MeterOptions, PriceOptions, Tariff, load_tariff, read_meter

STARTS = pd.date_range("2024-05-13", periods=192, freq="15min")
QUARTER = pd.Timedelta(minutes=15)
KW = np.random.default_rng(0).uniform(20, 90, len(STARTS)).round(1)
POWER = pd.Series(KW, STARTS, name="kW")


def refusal(frame, **options):
    with pytest.raises(InputError) as raised:
        read_meter(frame, MeterOptions(**options))
    return str(raised.value)


def with_value(series, row, value):
    values = series.tolist()
    values[row] = value
    return pd.Series(values, series.index, name=series.name)


SAME_LOAD = {
    "kW": POWER,
    "kWh": (POWER / 4).rename("energy_kwh"),
    "W in nullable integers": (POWER * 1000).round().astype("Int64").rename("P (W)"),
    "nullable floats": POWER.astype("Float64"),
    "32-bit floats": POWER.astype("float32"),
    "sparse floats": POWER.astype("Sparse[float]"),
    "objects": POWER.astype(object),
    "text": POWER.astype(str),
    "nanoseconds": POWER.set_axis(STARTS.as_unit("ns")),
    "a time zone": POWER.tz_localize("Asia/Kolkata"),
    "a zone west of Greenwich": POWER.tz_localize("America/St_Johns"),
    "periods": POWER.to_period("15min"),
    "periods shorter than the step": (POWER / 4).rename("kWh").to_period("min"),
    "intervals": POWER.set_axis(pd.IntervalIndex.from_arrays(STARTS, STARTS + QUARTER)),
    "ends": POWER.set_axis(STARTS + QUARTER),
    "an index named created_at": POWER.rename_axis("created_at"),
    "newest first": POWER[::-1],
    "shuffled": POWER.sample(frac=1, random_state=1),
    "shuffled, with a midnight after its day's last row": POWER.iloc[
        [95, 0, 100, *np.random.default_rng(2).permutation(np.r_[1:95, 96:100, 101:192])]
    ],
    "rows given twice": pd.concat([POWER, POWER[40:50]]),
    "a time column": pd.DataFrame({"time": STARTS, "kW": KW}),
    "a time column and its index": pd.DataFrame({"time": STARTS, "kW": KW}, index=STARTS),
    "stamps as text": pd.DataFrame({"Zeit": STARTS.strftime("%d.%m.%Y %H:%M"), "kW": KW}),
    "dates and times": pd.DataFrame({"date": STARTS.date, "time": STARTS.time, "kW": KW}),
    "other columns": pd.DataFrame({"temp": KW[::-1], "load_kw": KW, "ok": True}, index=STARTS),
    "two levels of columns": pd.DataFrame({("Import", "kW"): KW}, index=STARTS),
    "two levels of rows": pd.concat({"North": POWER}, names=["meter", "time"]),
    "headings still among the rows": pd.DataFrame(
        [["Export of 2024", None], ["Start", "kW"], *zip(STARTS.astype(str), KW, strict=True)]
    ),
}


@pytest.mark.parametrize("name", SAME_LOAD)
def test_the_frames_that_users_have(name):
    frame = SAME_LOAD[name]
    before = frame.copy()
    load = read_meter(frame)
    assert load.starts.tolist() == STARTS.to_pydatetime().tolist()
    assert load.import_kw == pytest.approx(KW, rel=1e-12)
    assert load.warnings == ()
    assert frame.equals(before)


def test_the_name_of_the_index_says_which_end_it_marks():
    for frame in (pd.Series(KW, STARTS.rename("end")), pd.DataFrame(KW, STARTS.rename("end"))):
        assert read_meter(frame, MeterOptions(unit="kW")).starts[0] == STARTS[0] - QUARTER


def test_a_row_for_each_day():
    days = pd.DataFrame(KW.reshape(2, 96), index=STARTS[::96], columns=STARTS[:96].time)
    assert read_meter(days, MeterOptions(unit="kW")).import_kw.tolist() == KW.tolist()
    assert read_meter(days.T, MeterOptions(unit="kW")).import_kw.tolist() == KW.tolist()


@pytest.mark.parametrize("seed", range(24))
def test_a_frame_and_its_file_give_the_same_load_notes_and_warnings(tmp_path, seed):
    random = np.random.default_rng(seed)
    first = random.choice(["2024-03-29", "2024-10-25", "2024-06-03"])
    step = random.choice(["5min", "15min", "60min"])
    stamps = pd.date_range(first, pd.Timestamp(first) + pd.Timedelta(days=5), freq=step, tz="CET")
    stamps = [stamps, stamps.tz_localize(None), stamps.tz_convert("UTC")][seed % 3][:-1]
    unit = random.choice(["kW", "kWh", "MW"])
    values = random.uniform(-10, 90, len(stamps)).round(4)
    values[random.integers(len(values), size=4)] = np.nan
    values[random.integers(50, len(values))] = 5000
    frame = pd.DataFrame({f"Import {unit}": values}, index=stamps.rename("time"))
    gap = random.integers(10, 25)
    frame = pd.concat([frame[:gap], frame[gap + random.integers(15) :], frame[5:7]])
    frame = frame[:: random.choice([1, -1])]
    frame.to_csv(tmp_path / "meter.csv")
    of_frame, of_file = read_meter(frame), read_meter(tmp_path / "meter.csv")
    assert of_frame.to_frame().equals(of_file.to_frame())
    assert (of_frame.notes, of_frame.warnings) == (of_file.notes, of_file.warnings)
    assert any("spike" in warning for warning in of_frame.warnings)


@pytest.mark.parametrize(("first", "hours"), [("2024-03-30", 71), ("2024-10-26", 73)])
def test_summer_time_on_any_clock_and_back_from_to_frame(first, hours):
    local = pd.date_range(first, periods=hours, freq="h", tz="Europe/Berlin")
    power = pd.Series(KW[:hours], local, name="kW")
    loads = [
        read_meter(power),
        read_meter(power.tz_localize(None)),
        read_meter(power.tz_convert("UTC"), MeterOptions(time_zone="Europe/Berlin")),
        read_meter(read_meter(power).to_frame()),
    ]
    for load in loads:
        assert load.starts.tolist() == local.tz_localize(None).to_pydatetime().tolist()
        assert (load.import_kw.tolist(), load.warnings) == (KW[:hours].tolist(), ())
    assert "in UTC" in read_meter(power.tz_convert("UTC")).warnings[0]


def test_import_and_export_come_back_from_to_frame():
    load = read_meter(POWER - 40)
    frame = load.to_frame()
    assert (frame.import_kw - frame.export_kw).tolist() == pytest.approx(KW - 40)
    assert read_meter(frame).to_frame().equals(frame)


@pytest.mark.parametrize("dtype", ["float64", "Float64", "Float32", object])
def test_a_missing_value_is_a_gap(dtype):
    load = read_meter(with_value(POWER, 7, None).astype(dtype))
    assert load.import_kw[7] == pytest.approx((KW[6] + KW[8]) / 2)
    assert any("1 missing interval" in note for note in load.notes)


@pytest.mark.parametrize("name", [None, "load", 0])
def test_the_unit_is_never_guessed(name):
    message = refusal(POWER.rename(name))
    assert "MeterOptions(unit=...)" in message
    assert '.rename("kW")' in message
    assert read_meter(POWER.rename(name), MeterOptions(unit="kWh")).peak_kw == 4 * KW.max()


def test_several_columns_are_asked_about():
    frame = pd.DataFrame({"North kW": KW, "South kW": KW[::-1]}, index=STARTS)
    assert '"North kW", "South kW"' in refusal(frame)
    assert read_meter(frame, MeterOptions(column="North+South")).import_kw == pytest.approx(
        KW + KW[::-1]
    )


def test_values_without_times_need_a_start_and_keep_their_places():
    bare = POWER.reset_index(drop=True)
    assert "MeterOptions(start=..., step=...)), or give the rows a DatetimeIndex" in refusal(bare)
    options = MeterOptions(start="2024-05-13", step="15min")
    every_other_missing = bare.where(bare.index % 2 == 1)
    for series in (bare, every_other_missing, bare.drop([3, 50])):
        kept = series.dropna()
        assert read_meter(series, options).import_kw[kept.index].tolist() == kept.tolist()


def test_a_process_recorded_against_the_time_since_its_start():
    since_start = pd.to_timedelta(np.arange(len(KW)), unit="s")
    load = read_meter(POWER.set_axis(since_start), MeterOptions(stamps="start"))
    assert (load.step_seconds, load.import_kw.tolist()) == (1, KW.tolist())


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (with_value(POWER, 0, "off"), 'Series, row 0, column "kW": "off" is not a number. Type'),
        (with_value(POWER, 9, np.inf), 'Series, row 9, column "kW": "inf" is not a number'),
        (
            pd.DataFrame({"time": STARTS.where(STARTS[0] != STARTS), "kW": KW}),
            'DataFrame, row 0, column "time": The reading has no time stamp. Mend it',
        ),
        (
            pd.DataFrame({"time": STARTS.where(STARTS[30] != STARTS), "kW": KW})[20:],
            'DataFrame, row 30, column "time": The reading has no time stamp',
        ),
        (pd.concat([POWER, POWER + 1]), "Different readings share a time stamp"),
        (POWER.resample("2h").mean(), "too coarse"),
        (POWER.resample("D").mean(), "no times of day"),
        (POWER * np.nan, "No readings"),
        (POWER[:0], "No readings"),
        (pd.DataFrame(), "No readings"),
        (pd.DataFrame(index=STARTS), "No readings"),
    ],
)
def test_a_refusal_names_the_row_and_the_cause(frame, words):
    assert words in refusal(frame)


HOURS = pd.date_range("2024-01-01", "2024-12-31 23:00", freq="h", tz="Europe/Berlin")
SPOT = pd.Series(np.random.default_rng(1).normal(80, 60, len(HOURS)).round(2), HOURS)


def test_prices_are_read_as_their_file_is(tmp_path):
    spot = SPOT.rename("EUR/MWh")
    spot.to_csv(tmp_path / "spot.csv")
    of_file = load_tariff("flat", tmp_path / "spot.csv").price_series
    per_mwh = PriceOptions(price_unit="MWh")
    for tariff in (
        load_tariff("flat", spot),
        load_tariff("flat", SPOT, per_mwh),
        Tariff(price_series=spot),
        Tariff().changed(price_series=(SPOT / 1000).to_frame("price_per_kwh")),
    ):
        assert tariff.price_series.starts.tolist() == of_file.starts.tolist()
        assert tariff.price_series.price_per_kwh.tolist() == of_file.price_per_kwh.tolist()
    assert of_file.price_per_kwh == pytest.approx(SPOT.to_numpy() / 1000)


def test_prices_lend_their_currency_and_must_not_contradict_the_tariffs():
    assert Tariff(price_series=SPOT.rename("GBP/MWh")).tariff_currency == "GBP"
    with pytest.raises(InputError, match="The price series is in GBP"):
        Tariff(tariff_currency="USD").changed(price_series=SPOT.rename("GBP/MWh"))


def test_prices_need_a_unit_and_times():
    with pytest.raises(InputError, match=r"PriceOptions\(price_unit=\.\.\.\)"):
        Tariff(price_series=SPOT)
    with pytest.raises(InputError, match="Give each price its date and time"):
        load_tariff("flat", SPOT.reset_index(drop=True).rename("EUR/MWh"))


def test_files_are_read_and_billed_without_pandas(tmp_path):
    POWER.to_csv(tmp_path / "meter.csv")
    SPOT.rename("EUR/MWh").to_csv(tmp_path / "spot.csv")
    code = """import sys, peakbook as p
p.bill(p.Case(load=p.read_meter("meter.csv"), tariff=p.load_tariff("flat", "spot.csv")))
p.compare, p.lookup, p.sensitivity, p.decide_size, p.choose_product, p.size_portfolio
assert "pandas" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


UTC_YEAR = pd.date_range("2024-01-01", periods=8784, freq="1h", tz="UTC")
BY_HOUR = np.tile(np.arange(24.0), 366)


def test_utc_days_on_a_local_clock_are_not_taken_for_ends():
    local = pd.Series(BY_HOUR, UTC_YEAR.tz_convert("Europe/Berlin"))
    assert "MeterOptions(stamps=...)" in refusal(local.rename("kW"))
    with pytest.raises(InputError, match=r"PriceOptions\(price_stamps=...\)"):
        Tariff(price_series=local.rename("EUR/MWh"))
    named = Tariff(price_series=local.rename("EUR/MWh").rename_axis("start")).price_series
    assert (str(named.starts[0]), named.warnings) == ("2024-01-01T01:00:00", ())


def test_prices_warn_of_what_was_guessed_by_their_own_options():
    prices = pd.Series(BY_HOUR, UTC_YEAR, name="EUR/MWh")
    [in_utc] = Tariff(price_series=prices).price_series.warnings
    assert "--price-time-zone" in in_utc
    naive = prices.set_axis(UTC_YEAR.tz_localize(None) + pd.Timedelta(hours=1))
    [ends] = Tariff(price_series=naive).price_series.warnings
    assert "taken as the end" in ends
    assert "--price-stamps" in ends


def test_a_load_and_prices_on_different_clocks_are_refused():
    def in_zone(zone, name):
        return pd.Series(BY_HOUR, UTC_YEAR.tz_convert(zone).rename("start"), name=name)

    tariff = Tariff(price_series=in_zone("Europe/Madrid", "EUR/MWh"))
    case = Case(load=in_zone("Europe/Berlin", "kW"), tariff=tariff)
    for zone in ("Europe/Lisbon", "UTC", "Etc/GMT-1"):
        with pytest.raises(InputError, match=f"Europe/Madrid, but the load on that of {zone}"):
            case.changed(load=in_zone(zone, "kW"))
    moved = read_meter(in_zone("UTC", "kW"), MeterOptions(time_zone="Europe/Madrid"))
    assert case.changed(load=moved).load.starts[0] == case.load.starts[0]


def test_rows_dropped_from_the_start_of_bare_values_bring_a_warning():
    bare = pd.Series([np.nan] * 5 + list(KW), name="kW")
    options = MeterOptions(start="2024-05-13", step="15min")
    assert "index begins at 5" in " ".join(read_meter(bare.dropna(), options).warnings)
    assert "index begins" not in " ".join(read_meter(bare, options).warnings)


def test_bare_values_are_no_load():
    with pytest.raises(InputError, match="Give a pandas Series"):
        Case(load=POWER, tariff=Tariff()).changed(load=KW)
