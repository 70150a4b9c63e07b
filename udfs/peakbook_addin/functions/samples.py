"""The synthetic site of the example workbook."""

from peakbook.load.synthetic import factory_load
from peakbook.meter.reader import rows_of
from peakbook_addin.functions.declare import Sample

LOAD = Sample(
    "site_load",
    "A synthetic factory, hour by hour",
    lambda: [row[:2] for row in rows_of(factory_load(step_minutes=60))],
)
TARIFF = Sample(
    "site_tariff",
    "Tariff",
    lambda: [
        ["energy_price_per_kwh", 0.14],
        ["demand_price_per_kw", 16.0],
        ["demand_period", "month"],
    ],
)
TECHNOLOGY = Sample(
    "battery",
    "Technology: a preset with two prices changed",
    lambda: [["preset", "generic"], ["energy_cost_per_kwh", 230.0], ["power_cost_per_kw", 180.0]],
)
SETTINGS = Sample("assumptions", "Other inputs", lambda: [["discount_rate", 0.07]])
