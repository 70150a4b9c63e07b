"""The price of a kWh in each interval, before taxes and in the first tier."""

import numpy as np

from peakbook.arrays import Floats
from peakbook.load.series import Load
from peakbook.tariff.applicable import Terms
from peakbook.tariff.model import Tariff
from peakbook.tariff.period_masks import Layout
from peakbook.tariff.price_series import aligned_prices


def interval_prices(
    tariff: Tariff, terms: Terms, layout: Layout, year: Load, network_share: float = 1.0
) -> tuple[Floats, Floats]:
    """Import and export prices, with `network_share` of each network price."""
    buy, sell = np.zeros(len(year)), np.zeros(len(year))
    if tariff.price_series is not None:
        series = aligned_prices(tariff.price_series, year).price_per_kwh
        buy += series * tariff.energy_price_scale
        if tariff.export_credit == "price series":
            sell += series
    for term in terms.energy:
        inside = layout.energy(term.period).intervals if term.period else slice(None)
        buy[inside] += term.tiers[0].price * (network_share if term.network else 1)
        if term.export.price:
            sell[inside] += term.export.price
    return buy, sell


def spread_changes(
    tariff: Tariff, terms: Terms, layout: Layout, year: Load
) -> tuple[Floats, Floats]:
    """What the price spread factor adds to each interval's import price and export price.

    Prices are stretched about their mean weighted by the load, so the bill without a battery does
    not change.
    """
    buy, sell = interval_prices(tariff, terms, layout, year)
    if tariff.is_net_metered:
        sell += buy
    stretch = tariff.price_spread_scale - 1
    return (
        stretch * _about_mean(buy, np.maximum(year.net_kw, 0)),
        stretch * _about_mean(sell, np.maximum(-year.net_kw, 0)),
    )


def _about_mean(prices: Floats, weights: Floats) -> Floats:
    return prices - np.average(prices, weights=weights if weights.any() else None)
