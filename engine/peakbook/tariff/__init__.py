"""What a site pays for its power: a tariff's inputs, its bill, and its prices for the optimiser.

Begin with `model.py`. Its `Tariff` is the cells of `inputs.py` and the table rows of `rows.py`,
checked against each other by `validation.py`. `sources.py` gets one from a preset or from `urdb/`,
with the hourly prices that `price_reader.py` reads into a `price_series.py`.

A tariff is then used in two ways: `billing/` bills a load, and `compile/` gives the optimiser its
prices. Both rest on the rest of this folder. `applicable.py` picks the rows that apply in one
scheme and band. `calendar.py` and `periods.py` say which times a period covers, and
`period_masks.py` which intervals of a load those are; `coincident.py` does so for the hours of the
grid's own peaks. `metered.py` sums the kWh and finds the peaks, and `interval_prices.py` prices a
kWh in each interval.
"""
