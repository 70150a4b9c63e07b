"""What a hybrid store is built from: battery modules, supercapacitor modules and converters."""

from typing import Any

from peakbook.parameters import REQUIRED, SHARE, Parameters, parameter

JOULES_PER_KWH = 3.6e6


def assumption(default: float, label: str, unit: str, help: str, **limits: Any) -> Any:
    """An input that the paper does not give, marked so wherever its help is shown."""
    return parameter(default, label, unit, help=f"Assumption. {help}", **limits)


def _price_per_kwh() -> Any:
    help = "Installed price of each nominal kWh, without converters."
    return parameter(REQUIRED, "Price", "{currency}/kWh", help=help, at_least=0)


class BatteryModule(Parameters):
    """A battery that connects to its converter as it is. Modules are added in parallel."""

    name: str = parameter(REQUIRED, "Name", help="A name to know this module by.")
    power_kw: float = parameter(
        REQUIRED, "Power", "kW", help="The most at its terminals, either way.", above=0
    )
    energy_kwh: float = parameter(REQUIRED, "Capacity", "kWh", help="Nominal.", above=0)
    cost_per_kwh: float = _price_per_kwh()
    rated_cycles: float = parameter(
        REQUIRED, "Rated cycles", "cycles", help="Its life, in cycles of the rated depth.", above=0
    )
    rated_depth: float = parameter(
        0.8, "Rated depth", SHARE, help="Depth of discharge of those cycles.", above=0, at_most=1
    )
    voltage_v: float = assumption(
        400.0, "Voltage", "V", "Open-circuit voltage, taken as constant.", above=0
    )
    resistance_ohm: float = assumption(
        0.04, "Resistance", "ohm", "Of one module. The paper states 0.04 for all.", at_least=0
    )

    @property
    def price(self) -> float:
        return self.cost_per_kwh * self.energy_kwh

    @property
    def lifetime_kwh(self) -> float:
        """What one module can discharge before it is worn out."""
        return self.rated_cycles * self.rated_depth * self.energy_kwh

    @property
    def cost_per_kwh_cycled(self) -> float:
        """The module's price for each kWh that it can discharge in its life (Eq. 1)."""
        return self.price / self.lifetime_kwh


class SupercapacitorModule(Parameters):
    """Cells in series. Modules form strings that reach the bus voltage, added in parallel."""

    name: str = parameter(REQUIRED, "Name", help="A name to know this module by.")
    power_kw: float = parameter(
        REQUIRED, "Power", "kW", help="The most at its terminals, either way.", above=0
    )
    energy_wh: float = parameter(REQUIRED, "Capacity", "Wh", help="At its rated voltage.", above=0)
    voltage_v: float = parameter(REQUIRED, "Voltage", "V", help="Rated.", above=0)
    cost_per_kwh: float = _price_per_kwh()
    cells: int = parameter(REQUIRED, "Cells", help="In series in one module.", at_least=1)
    cell_resistance_ohm: float = assumption(
        0.0003, "Cell resistance", "ohm", "Series resistance of one cell.", at_least=0
    )
    thermal_resistance_k_per_w: float = assumption(
        6.0, "Thermal resistance", "K/W", "From one cell to the air.", at_least=0
    )
    rated_cycles: float = assumption(
        1e6,
        "Rated cycles",
        "cycles",
        "From rated to half voltage, at the rated temperature.",
        above=0,
    )
    rated_temperature_c: float = assumption(
        25.0, "Rated temperature", "°C", "At which those cycles hold.", at_least=-40, at_most=100
    )
    highest_temperature_c: float = assumption(
        65.0, "Highest temperature", "°C", "A cell may get no hotter.", at_least=0, at_most=150
    )

    @property
    def energy_kwh(self) -> float:
        return self.energy_wh / 1000

    @property
    def price(self) -> float:
        return self.cost_per_kwh * self.energy_kwh

    @property
    def capacitance_f(self) -> float:
        return 2 * self.energy_kwh * JOULES_PER_KWH / self.voltage_v**2

    @property
    def resistance_ohm(self) -> float:
        return self.cells * self.cell_resistance_ohm


class ConverterPoint(Parameters):
    """One point of a converter's efficiency curve."""

    rated_kw: float = parameter(REQUIRED, "Rating", "kW", help="The converter's size.", above=0)
    load_share: float = parameter(
        REQUIRED, "Load", SHARE, help="As a share of the rating.", above=0, at_most=1.5
    )
    efficiency: float = parameter(
        REQUIRED, "Efficiency", SHARE, help="Output over input.", at_least=0.3, at_most=1
    )
    voltage_share: float = parameter(
        1.0,
        "Input voltage",
        SHARE,
        help="As a share of nominal. Give each rating at one voltage, or at three or more.",
        at_least=0.1,
        at_most=3,
    )
