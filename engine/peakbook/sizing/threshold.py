"""What it takes to hold the import under a threshold, whatever that costs."""

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem
from peakbook.load.series import Load
from peakbook.sizing.size import size
from peakbook.storage.rules import Rules
from peakbook.storage.technology import Technology
from peakbook.tariff.model import Tariff


def required_kwh(
    load: Load,
    threshold_kw: float,
    technology: Technology,
    power_kw: float | None = None,
    *,
    allow_slow: bool = True,
) -> float:
    """The least nominal kWh that holds a year's import at `threshold_kw`, at any power if none."""
    if threshold_kw <= 0:
        raise InputError(
            Problem("threshold_kw", "The threshold must be above 0.", "Type it in kW.")
        )
    unpriced = "power_cost_per_kw", "fixed_cost", "om_cost_per_kw_year", "om_share_of_investment"
    only_kwh = technology.changed(
        **dict.fromkeys(unpriced, 0), energy_cost_per_kwh=1, price_currency="", exchange_rate=None
    )
    tariff, rules = Tariff(grid_limit_kw=threshold_kw), Rules(power_kw=power_kw)
    case = Case(load=load, tariff=tariff, technologies=(only_kwh,), rules=rules)
    try:
        return size(case, allow_slow=allow_slow).energy_kwh
    except ImpossibleError:
        message = (
            f"No battery{' of this power' * (power_kw is not None)} can hold {threshold_kw:,g} kW."
        )
        raise ImpossibleError(Problem("threshold_kw", message, "Raise the threshold.")) from None
