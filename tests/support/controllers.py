"""Controllers for small cases, and what they earn."""

from dataclasses import replace

import numpy as np
from peakbook.control.setup import Controller, Design
from peakbook.studies.replay.earnings import earnings

from peakbook import Tariff, size
from peakbook.control.margins import Margins

LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "soc_max": 1}


MONTHLY = Tariff(energy_price_per_kwh=0.13, demand_price_per_kw=20, demand_period="month")


def controller_of(case, margins=None):
    return Controller(Design(case, size(case)).own_calendar, margins or Margins())


def with_net_kw(year, net_kw):
    return replace(year, import_kw=np.maximum(net_kw, 0), export_kw=np.maximum(-net_kw, 0))


def earned_in(controller, year):
    [[earned]] = earnings([controller], [year])
    return earned
