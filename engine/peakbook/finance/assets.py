"""What each size buys. The optimiser's prices and the cash flow's assets both come from here."""

from typing import Any

from peakbook.finance.project import BATTERY, FIXED_COST, INVERTER, Asset
from peakbook.storage.sizes import Sizes
from peakbook.storage.technology import Technology


def assets_of(technology: Technology, sizes: Sizes) -> tuple[Asset, ...]:
    """All that these sizes buy. An asset that is not bought is listed too, at no cost."""
    return (*sized_assets(technology, sizes), fixed_asset(technology, is_paid=sizes.has_battery))


def price_of(technology: Technology, sizes: Sizes) -> Any:
    """The investment if a battery is built. The sizes may be numbers or a model's variables."""
    return sum(each.price for each in (*sized_assets(technology, sizes), fixed_asset(technology)))


def sized_assets(technology: Technology, sizes: Sizes) -> tuple[Asset, ...]:
    """The assets whose price and upkeep grow in step with the sizes."""
    battery_price = technology.energy_cost_per_kwh * sizes.energy_kwh
    inverter_price = technology.power_cost_per_kw * sizes.power_kw
    upkeep_share = technology.om_share_of_investment
    return (
        Asset(BATTERY, battery_price, technology.life_years, upkeep_share * battery_price),
        Asset(
            INVERTER,
            inverter_price,
            inverter_life_years(technology),
            upkeep_share * inverter_price + technology.om_cost_per_kw_year * sizes.power_kw,
        ),
    )


def fixed_asset(technology: Technology, *, is_paid: bool = True) -> Asset:
    """What a battery of any size costs once. It is not paid again with a replacement."""
    price = technology.fixed_cost * is_paid
    return Asset(FIXED_COST, price, upkeep_per_year=technology.om_share_of_investment * price)


def inverter_life_years(technology: Technology) -> int:
    return technology.inverter_life_years or technology.life_years
