"""A battery as plain numbers, which the solver's and the controller's compiled loops both take."""

from typing import NamedTuple, Self

from peakbook.storage.technology import Technology


class BatteryPerInterval(NamedTuple):
    """What one battery can do in one interval. Powers are at the site's side."""

    # What the store gains for each kW of charging, and loses for each kW of discharging.
    kwh_in_per_kw: float
    kwh_out_per_kw: float
    # The share of the stored energy that self-discharge leaves.
    share_kept: float
    charge_limit_kw: float
    discharge_limit_kw: float
    # The least and the most that may be stored, and the difference of the two.
    floor_kwh: float
    ceiling_kwh: float
    usable_kwh: float
    # The kWh of capacity worn out by each kWh moved in or out, and by each kWh held.
    wear_per_kwh_moved: float
    wear_per_kwh_held: float

    @classmethod
    def of(cls, technology: Technology, healthy_kwh: float, power_kw: float, hours: float) -> Self:
        """For intervals of `hours`. `healthy_kwh` is the capacity that has not yet faded."""
        kwh_in_per_kw, kwh_out_per_kw = technology.kwh_per_kw(hours)
        wear_per_kwh_moved, wear_per_kwh_held = technology.wear_by_use(hours)
        return cls(
            kwh_in_per_kw=kwh_in_per_kw,
            kwh_out_per_kw=kwh_out_per_kw,
            share_kept=technology.share_kept(hours),
            charge_limit_kw=power_kw * technology.charge_kw_per_rated_kw,
            discharge_limit_kw=power_kw * technology.discharge_kw_per_rated_kw,
            floor_kwh=healthy_kwh * technology.soc_min,
            ceiling_kwh=healthy_kwh * technology.soc_max,
            usable_kwh=healthy_kwh * (technology.soc_max - technology.soc_min),
            wear_per_kwh_moved=wear_per_kwh_moved,
            wear_per_kwh_held=wear_per_kwh_held,
        )
