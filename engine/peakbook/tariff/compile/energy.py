"""All that is paid for by the kWh, with taxes."""

from dataclasses import dataclass, replace

import numpy as np

from peakbook.arrays import Floats
from peakbook.tariff.applicable import Terms
from peakbook.tariff.billing.calculator import energy_balance
from peakbook.tariff.compile.charges import EnergyTiers
from peakbook.tariff.compile.demand import Peaks
from peakbook.tariff.compile.tiers import monthly_tiers, surplus_tiers
from peakbook.tariff.interval_prices import interval_prices, spread_changes
from peakbook.tariff.metered import Metered


@dataclass(frozen=True, eq=False)
class EnergyCharges:
    """The fields of `Charges` that bear these names."""

    buy_per_kwh: Floats
    sell_per_kwh: Floats
    energy_tiers: tuple[EnergyTiers, ...]
    tiers_count_export: bool


def energy_charges(
    terms: Terms,
    metered: Metered,
    peaks: Peaks,
    network_share: float,
    share_paid: float | None,
) -> EnergyCharges:
    """Under net metering a site pays the year's balance, or nothing if that is a credit.

    No share of the balance is more than that, so `share_paid` from 0 to 1 prices no dispatch too
    dearly. None takes the share that is exact at the metered dispatch.
    """
    tariff = metered.tariff
    buy, sell = _prices(terms, metered, network_share)
    months = monthly_tiers(terms, peaks)
    if share_paid is None:
        has_lapsed = metered.credits_can_lapse and energy_balance(metered, terms.scheme) < 0
        share_paid = 0.0 if has_lapsed else 1.0
    if share_paid < 1:
        buy, sell = buy * share_paid, sell * share_paid
        months = [
            replace(each, curves=tuple(curve.scaled(share_paid) for curve in each.curves))
            for each in months
            if share_paid
        ]
    non_bypassable = tariff.non_bypassable_price_per_kwh * tariff.energy_price_scale
    return EnergyCharges(
        buy + non_bypassable * terms.tax_factor("energy"),
        sell,
        (*months, *surplus_tiers(metered)),
        tariff.is_net_metered,
    )


def _prices(terms: Terms, metered: Metered, network_share: float) -> tuple[Floats, Floats]:
    tariff, over = metered.tariff, (metered.tariff, terms, metered.layout, metered.year)
    buy, sell = interval_prices(*over, network_share)
    if tariff.is_net_metered:
        sell += buy if network_share == 1 else interval_prices(*over)[0]
    if tariff.price_spread_scale != 1:
        more_buy, more_sell = spread_changes(*over)
        # Rounded, so that flattened prices are one price to the last digit.
        buy, sell = np.round(buy + more_buy, 12), np.round(sell + more_sell, 12)
    with_tax = terms.tax_factor("energy")
    return buy * with_tax, sell * with_tax if tariff.is_net_metered else sell
