"""Each `to_frame()` holds what `to_dict()` does, under the same names."""

import pandas as pd
import pytest

import peakbook
from peakbook import Catalogue, InputError, PortfolioInputs, Tariff, Technology
from support.small_cases import case_of, factory_case, hourly_factory, one_spike


def records(frame):
    """The rows, with their index and with None for what is missing, as JSON has them."""
    table = frame.reset_index(drop=frame.index.name is None).astype(object)
    return table.where(table.notna(), None).to_dict("records")


@pytest.fixture(scope="module")
def bill():
    tariff = Tariff(energy_price_per_kwh=0.1, demand_price_per_kw=120)
    return peakbook.bill(case_of(one_spike(), tariff))


def test_a_bill(bill):
    months, lines = bill.to_frame(), bill.lines_to_frame()
    assert months.loc[1, "total"] == pytest.approx(31 * 24 * 100 * 0.1 + 200 * 120 / 12)
    assert records(months) == bill.to_dict()["months"]
    assert records(lines) == bill.to_dict()["lines"]
    assert lines.loc[lines.month.isna(), "amount"].tolist() == [200 * 120]


def test_invoices_from_a_series_and_from_nothing(bill):
    compared = peakbook.compare_invoices(bill, pd.Series({"Feb": 8000, "Jan": 9440}))
    assert compared.to_frame().difference.to_dict() == pytest.approx({1: 0, 2: 720})
    assert records(compared.to_frame()) == compared.to_dict()["months"]
    empty = peakbook.compare_invoices(bill, {}).to_frame()
    assert (len(empty), list(empty)) == (0, list(compared.to_frame()))


def test_a_lookup_keeps_its_numbers_numeric_where_cells_have_none():
    case = case_of(one_spike(), max_power_kw=60)
    table = peakbook.lookup(case, "grid_limit_kw", [110, 150], "Energy cost", [200, 300])
    frame = table.to_frame()
    assert records(frame) == table.to_dict()["cells"]
    grid = frame.pivot(index="row_value", columns="column_value", values="npv")
    assert grid.loc[110].isna().all()
    assert grid.loc[150, 300] == table.cells[1][1].npv
    unmet = peakbook.lookup(case, "grid_limit_kw", [110]).to_frame()
    assert (list(unmet), unmet.npv.dtype) == (list(frame), float)


def test_a_comparison_lists_the_technologies_that_fail():
    generic = Technology.preset("generic")
    dear = generic.changed(name="Dear", energy_cost_per_kwh=90_000)
    case = case_of(one_spike(), grid_limit_kw=150, budget=100_000)
    comparison = peakbook.compare(case.changed(technologies=[dear, generic]))
    best, failed = records(comparison.to_frame())
    assert best == comparison.to_dict()["ranking"][0] | {"unmet": None}
    assert (failed["technology"], failed["npv"]) == ("Dear", None)
    assert failed["unmet"] == comparison.unmet["Dear"]


def test_a_catalogue():
    product = {"name": "Box", "power_kw": 50, "usable_kwh": 60, "price": 20_000}
    product |= {"round_trip_efficiency": 0.9, "max_units": 3}
    choice = peakbook.choose_product(case_of(one_spike()), Catalogue(products=[product]))
    assert records(choice.to_frame()) == choice.to_dict()["offers"]
    assert choice.to_frame().units[0] == choice.best.units


def test_a_sensitivity():
    result = peakbook.sensitivity(case_of(one_spike()), ["Energy cost", "Demand price"])
    rows = records(result.to_frame())
    assert [row["input"] for row in rows] == ["demand_price_per_kw", "energy_cost_per_kwh"]
    for row, each in zip(rows, result.to_dict()["inputs"], strict=True):
        assert (row["value_today"], row["npv_range"]) == (each["value_today"], each["npv_range"])
        for end in ("low", "high"):
            assert {key: row[f"{end}_{key}"] for key in each[end]} == each[end]


def test_the_tables_of_a_decision():
    matrix = peakbook.CostMatrix.of([[10, 40], [20, 20]], ["small", "large"], ["slump", "boom"])
    decision = peakbook.decide(matrix, [0.25, 0.75], samples=1000)
    assert decision.to_frame().to_numpy().tolist() == [[0, 20], [10, 0]]
    for table in ("cost", "regret", "weighted_regret"):
        assert decision.to_frame(table).to_dict("index") == decision.to_dict()[table]
    criteria = decision.to_frame("criteria").to_dict()
    assert criteria["expected_cost"] == {"small": 32.5, "large": 20}
    assert criteria == {key: decision.to_dict()[key] for key in criteria}
    with pytest.raises(InputError, match="Did you mean cost"):
        decision.to_frame("costs")


def test_changing_a_frame_leaves_the_result_alone():
    decision, load = peakbook.decide([[10, 40], [20, 20]]), one_spike()
    for frame in (decision.to_frame(), load.to_frame()):
        frame.iloc[0, 0] = -1
    assert (decision.regret[0, 0], load.import_kw[0]) == (0, 100)


def test_the_regret_of_a_sizing_decision():
    inputs = peakbook.DecisionInputs(alternatives=[{"energy_kwh": 100}], samples=1000)
    result = peakbook.decide_size(case_of(one_spike()), inputs)
    assert result.to_frame().to_dict("index") == result.to_dict()["regret"]


def test_a_portfolio_of_frames_is_that_of_their_files(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (folder := tmp_path / "sites").mkdir()
    loads = {f"{seed}.csv": hourly_factory(seed).to_frame() for seed in (1, 2)}
    loads["no unit.csv"] = loads["1.csv"].import_kw.rename("load") * 1000
    for name, frame in loads.items():
        frame.to_csv(folder / name)
    of_files = peakbook.size_portfolio(factory_case(), PortfolioInputs(folder=str(folder)))
    loads["2.csv"] = hourly_factory(2)
    frame = peakbook.size_portfolio(factory_case(), loads=loads).to_frame()
    assert frame.drop(columns="reason").equals(of_files.to_frame().drop(columns="reason"))
    assert "Nothing says whether" in frame.reason["no unit.csv"]
    best, site = records(frame)[0], of_files.sites[0].to_dict()
    assert best["bill_before"] == site["bill_before"]
    for scenario in ("today", "second"):
        del site[scenario]["warnings"]
        assert {key: best[f"{scenario}_{key}"] for key in site[scenario]} == site[scenario]


def test_a_portfolio_of_loads_takes_no_folder_and_no_cluster():
    with pytest.raises(InputError) as raised:
        peakbook.size_portfolio(
            factory_case(), PortfolioInputs(folder="sites"), scheduler="any", loads={"A": [1, 2]}
        )
    assert [problem.where for problem in raised.value.problems] == ["loads", "scheduler", "loads"]


def test_a_futures_load_may_be_a_series():
    load = peakbook.factory_load(step_minutes=60)
    inputs = peakbook.DecisionInputs(loads={"Boom": load.to_frame()["import_kw"]})
    assert inputs.loads["Boom"].import_kw == pytest.approx(load.import_kw)


def test_probabilities_in_a_series_are_matched_by_label():
    costs = pd.DataFrame({"Slump": [810, 850], "Boom": [1260, 1150]})
    chances = pd.Series({"Boom": 0.1, "Slump": 0.9})
    for matrix in (costs, peakbook.CostMatrix.of(costs, futures=costs.columns)):
        assert peakbook.decide(matrix, chances).probabilities == pytest.approx([0.9, 0.1])
    unlabelled = chances.reset_index(drop=True)
    assert peakbook.decide(costs, unlabelled).probabilities == pytest.approx([0.1, 0.9])
