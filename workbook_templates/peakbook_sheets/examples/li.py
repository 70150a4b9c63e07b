"""Li et al.: four technologies against a yearly peak, on a synthetic typical week."""

import numpy as np

from peakbook.case import Case, Site
from peakbook.finance.assumptions import Finance
from peakbook.load.synthetic import factory_load
from peakbook.storage.technology import Technology
from peakbook.studies.breakeven import BreakEvenInputs
from peakbook.studies.lookup import LookupInputs
from peakbook.studies.sensitivity import SensitivityInputs, Varied
from peakbook.studies.sweep.variables import SYSTEM_COST, named_inputs
from peakbook.tariff.sources import load_tariff
from peakbook_sheets.declarations import Example
from peakbook_sheets.examples.factory import stretched_to

_PRESETS = ("li-lithium-ion", "li-vanadium", "li-lead-acid", "li-flywheel")
_MONDAY = np.datetime64("2025-05-26")
# The four of the paper's Figure 4.
_VARIED = ("energy_cost_per_kwh", "power_cost_per_kw", "duration_hours", "life_years")


def example() -> Example:
    year = factory_load()
    week = year.part((year.starts >= _MONDAY) & (year.starts < _MONDAY + 7))
    case = Case(
        load=stretched_to(
            week, 2_128_000, 482, "Synthetic week with the kWh and peak of Li et al."
        ),
        tariff=load_tariff("li"),
        technologies=tuple(map(Technology.preset, _PRESETS)),
        site=Site(site_name="Toolmaker after Li et al. (synthetic)"),
        finance=Finance(discount_rate=0.02),
    )
    label = {name: declared.label for name, declared in named_inputs().items()}
    studies = {
        "lookup": LookupInputs(
            row_input=label[SYSTEM_COST], row_values="0.5; 0.6; 0.8; 1; 1.2; 1.4; 1.5"
        ),
        "sensitivity": SensitivityInputs(varied=tuple(Varied(input=label[n]) for n in _VARIED)),
        "breakeven": BreakEvenInputs(input=label[SYSTEM_COST]),
    }
    return Example(case, studies)
