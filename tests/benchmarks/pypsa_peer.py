"""The same sizing problem as a PyPSA network: the outside peer for speed and for cost."""

import logging
import warnings

import numpy as np

from peakbook.sizing.formulation import Formulation
from peakbook.sizing.project_years import ProjectYears


def annual_cost_by_pypsa(case):
    """For one year with single-tier demand charges, which is all that the benchmarks have."""
    import pypsa
    import xarray

    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore", category=FutureWarning)
    technology = case.technologies[0]
    formulation = Formulation(ProjectYears(case, technology, case.year()), case.tariff.schemes[0])
    problem = formulation.problem(formulation.variants()[0], [])
    year, costs = problem.years[0], problem.costs
    charges, ample_kw = year.charges, 10 * problem.scale_kw

    network = pypsa.Network()
    network.set_snapshots(range(len(year.load_kw)))
    network.snapshot_weightings = network.snapshot_weightings * year.step_hours
    network.add("Bus", ["site", "store"])
    network.add("Load", "load", bus="site", p_set=year.load_kw)
    network.add(
        "Generator", "import", bus="site", p_nom=ample_kw, marginal_cost=charges.buy_per_kwh
    )
    if year.load_kw.min() < 0:
        surplus = {"p_min_pu": np.minimum(year.load_kw, 0) / ample_kw, "p_max_pu": 0}
        price = charges.sell_per_kwh
        network.add(
            "Generator", "export", bus="site", p_nom=ample_kw, marginal_cost=price, **surplus
        )
    network.add(
        "Store",
        "battery",
        bus="store",
        e_nom_extendable=True,
        e_cyclic=True,
        e_min_pu=technology.soc_min,
        e_max_pu=technology.soc_max,
        standing_loss=technology.self_discharge_per_hour,
        capital_cost=costs.per_unit.energy_kwh,
    )
    for name, ends, efficiency, cost in (
        ("charge", ("site", "store"), technology.charge_efficiency, costs.per_unit.power_kw),
        ("discharge", ("store", "site"), technology.discharge_efficiency, 0),
    ):
        link = {"efficiency": efficiency, "capital_cost": cost, "p_nom_extendable": True}
        network.add("Link", name, bus0=ends[0], bus1=ends[1], **link)

    def add_inverter_and_peaks(network, _):
        model = network.model
        rated_kw = model["Link-p_nom"]
        discharged_kw = technology.discharge_efficiency * rated_kw.loc["discharge"]
        model.add_constraints(rated_kw.loc["charge"] - discharged_kw == 0, name="one inverter")
        import_kw = model["Generator-p"].loc[:, "import"]
        for index, peak in enumerate(charges.peaks):
            threshold_kw = model.add_variables(lower=0, name=f"peak {index}")
            under = import_kw.isel(snapshot=xarray.DataArray(peak.intervals, dims="snapshot"))
            model.add_constraints(under - threshold_kw <= 0, name=f"under peak {index}")
            model.objective += float(year.steepest_peak_prices[index]) * threshold_kw

    _, condition = network.optimize(extra_functionality=add_inverter_and_peaks, output_flag=False)
    assert condition == "optimal"
    return network.objective + sum(charges.fixed_per_month)
