"""Controllers for small cases, and what they earn."""

from typing import get_args

from peakbook import Tariff, size
from peakbook.control.design import Design
from peakbook.control.margins import Margins
from peakbook.realism import expectation
from peakbook.realism.earnings import earnings
from peakbook.storage.rules import ControllerKind

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "soc_max": 1}
MONTHLY = Tariff(energy_price_per_kwh=0.13, demand_price_per_kw=20, demand_period="month")
CONTROLLER_KINDS = FORECASTING, FIXED = get_args(ControllerKind)
NO_MARGINS = Margins()


def controller_of(case, kind):
    design = Design(case, size(case))
    return expectation.controller_of(kind, design, design.own_calendar)


def grid_kw_under(controller, load_kw):
    return load_kw - controller.run(load_kw, NO_MARGINS).battery_kw


def earned_in(controller, year, margins=NO_MARGINS):
    [[earned]] = earnings(controller, [margins], [year])
    return earned
