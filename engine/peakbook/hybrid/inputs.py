"""The inputs of the hybrid study."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, Literal, Self

from pydantic import model_validator

from peakbook.errors import InputPath
from peakbook.hybrid.modules import BatteryModule, ConverterPoint, SupercapacitorModule, assumption
from peakbook.parameters import SHARE, Conflict, Parameters, parameter, table
from peakbook.presets import read_preset
from peakbook.tariff.calendar import RecurringWindow

Faults = Iterator[tuple[InputPath, str]]
_PAPER = read_preset("hybrid", "pelaez")
_WINDOW: dict[str, Any] = {"at_least": 0, "at_most": 1, "advanced": True}
_POSITIVE: dict[str, Any] = {"above": 0, "advanced": True}


def _paper_rows(name: str, row_type: type[Parameters]) -> tuple[Parameters, ...]:
    return tuple(row_type.parse(row) for row in _PAPER[name])


class HybridInputs(Parameters):
    """The working hours, the equipment on offer, the limits and the search of `size_hybrid`.

    docs/inputs.md lists the fields, with their units and defaults. Give them as keywords.
    """

    idle_kw: float = parameter(
        0.0, "Idle load", "kW", help="Drawn outside the working times.", at_least=0
    )

    shortest_life_years: int = parameter(
        10,
        "Shortest life",
        "years",
        help="Modules are added until they last this long. Also the horizon, if that is empty.",
        at_least=1,
        at_most=50,
    )
    longest_payback_years: float | None = parameter(
        6.0,
        "Longest payback",
        "years",
        help="A slower design is not recommended. Empty means no limit.",
        above=0,
    )
    near_best_share: float = parameter(
        0.02,
        "Near the best",
        SHARE,
        help="The smallest system whose NPV is within this share of the best is shown too.",
        at_least=0,
        below=1,
    )

    converter_cost_per_kw: float = parameter(
        100.0,
        "Converter price",
        "{currency}/kW",
        help="For each of the two DC/DC converters and the inverter.",
        at_least=0,
    )
    module_currency: str = parameter(
        "EUR",
        "Currency of these prices",
        help="Of the modules and converters. Empty means the site's.",
    )
    module_exchange_rate: float | None = parameter(
        None,
        "Exchange rate",
        help="The site's currency for one unit of that currency, if the two differ.",
        above=0,
    )
    fixed_cost: float = assumption(
        0.0, "Fixed cost", "{currency}", "Paid once, in the site's currency.", at_least=0
    )
    om_share: float = assumption(
        0.0, "O&M", f"{SHARE}/year", "As a share of the investment.", at_least=0, below=0.5
    )
    calendar_life_years: int = assumption(
        15,
        "Calendar life",
        "years",
        "No module or converter lasts longer, however little it works.",
        at_least=1,
        at_most=50,
    )

    bus_voltage_v: float = parameter(
        400.0, "Bus voltage", "V", help="Each supercapacitor string reaches it.", **_POSITIVE
    )
    battery_soc_min: float = parameter(
        0.1, "Battery's lowest charge", SHARE, help="Of its nominal kWh.", **_WINDOW
    )
    battery_soc_max: float = parameter(
        0.9, "Battery's highest charge", SHARE, help="Of its nominal kWh.", **_WINDOW
    )
    supercapacitor_voltage_min: float = parameter(
        0.5,
        "Supercapacitors' lowest voltage",
        SHARE,
        help="At the terminals, as a share of the rated voltage.",
        **{**_WINDOW, "at_least": 0.2},
    )
    supercapacitor_voltage_max: float = parameter(
        1.0,
        "Supercapacitors' highest voltage",
        SHARE,
        help="At the terminals, as a share of the rated voltage.",
        **_WINDOW,
    )
    ambient_temperature_c: float = assumption(
        25.0,
        "Air temperature",
        "°C",
        "Around the supercapacitors.",
        at_least=-40,
        at_most=80,
        advanced=True,
    )
    thermal_time_minutes: float = assumption(
        20.0,
        "Thermal time constant",
        "minutes",
        "How slowly a cell warms and cools.",
        at_most=600,
        **_POSITIVE,
    )
    life_halving_v: float = parameter(
        0.2,
        "Voltage that halves life",
        "V",
        help="For each such step above a cell's rated voltage (Eq. 15).",
        at_least=0.01,
        advanced=True,
    )
    life_halving_k: float = parameter(
        10.0,
        "Warming that halves life",
        "K",
        help="For each such step above a cell's rated temperature (Eq. 15).",
        at_least=1,
        advanced=True,
    )

    shaved_periods: Literal["best", "all", "dear"] = parameter(
        "best",
        "Periods to shave",
        help="all: wherever a peak is billed. dear: not where a kW costs least. best: tries both.",
    )
    spend_leftover: bool = parameter(
        True,
        "Spend left-over charge",
        help="Battery capacity that shaving does not need is emptied in each day's dearest hours.",
    )
    shaving_levels: int = parameter(
        30, "Shaving levels", help="How many to try.", at_least=2, at_most=60, advanced=True
    )
    most_shaved_kw: float | None = parameter(
        None,
        "Deepest shaving",
        "kW",
        help="Empty goes as deep as could possibly pay.",
        **_POSITIVE,
    )
    cut_offs: int = parameter(
        20, "Cut-offs", help="How many to try.", at_least=2, at_most=30, advanced=True
    )
    lowest_cut_off_hz: float = parameter(
        1e-4,
        "Lowest cut-off",
        "Hz",
        help="A lower cut-off leaves more to the supercapacitors.",
        at_least=1e-5,
        advanced=True,
    )
    highest_cut_off_hz: float = parameter(
        0.2,
        "Highest cut-off",
        "Hz",
        help="A higher cut-off leaves more to the battery.",
        at_most=0.5,
        **_POSITIVE,
    )

    working_times: tuple[RecurringWindow, ...] = table(
        "Working times",
        help="When the process runs: its load is repeated over these times. Empty means non-stop.",
    )
    battery_modules: tuple[BatteryModule, ...] = table(
        "Battery modules",
        help="The batteries on offer. The defaults are Table I of Peláez et al.; voltage and "
        "resistance are assumptions.",
        default=_paper_rows("battery_modules", BatteryModule),
    )
    supercapacitor_modules: tuple[SupercapacitorModule, ...] = table(
        "Supercapacitor modules",
        help="The supercapacitors on offer. The defaults are Table II of Peláez et al.; the "
        "columns from Cells on are assumptions.",
        default=_paper_rows("supercapacitor_modules", SupercapacitorModule),
    )
    converter_efficiency: tuple[ConverterPoint, ...] = table(
        "Converter efficiency",
        help="Three or more loads for each rating. The defaults are Table V of Peláez et al.",
        default=_paper_rows("converter_efficiency", ConverterPoint),
    )

    @model_validator(mode="after")
    def _check_consistent(self) -> Self:
        if faults := [*self._disordered(), *self._module_faults(), *self._curve_faults()]:
            raise Conflict(*faults)
        return self

    def _disordered(self) -> Faults:
        for low, high in (
            ("battery_soc_min", "battery_soc_max"),
            ("supercapacitor_voltage_min", "supercapacitor_voltage_max"),
            ("lowest_cut_off_hz", "highest_cut_off_hz"),
        ):
            if getattr(self, low) >= getattr(self, high):
                yield (low,), f"It must be below {high}. Change one of them."
        if self.shortest_life_years > self.calendar_life_years:
            message = "No design can outlast calendar_life_years. Change one of them."
            yield ("shortest_life_years",), message

    def _module_faults(self) -> Faults:
        if not self.battery_modules and not self.supercapacitor_modules:
            yield ("battery_modules",), "There are no modules of either kind. Add at least one."
        for name in ("battery_modules", "supercapacitor_modules"):
            names = [module.name.casefold() for module in getattr(self, name)]
            for row in (row for row, each in enumerate(names) if names.index(each) != row):
                yield (name, row, "name"), "This name is taken. Choose another."
            for row, module in enumerate(getattr(self, name)):
                if 4000 * module.power_kw * module.resistance_ohm >= module.voltage_v**2:
                    message = "Its voltage and resistance cannot give this power. Check all three."
                    yield (name, row, "power_kw"), message
        for row, module in enumerate(self.supercapacitor_modules):
            if module.highest_temperature_c <= self.ambient_temperature_c:
                message = "It must be above ambient_temperature_c. Change one of them."
                yield ("supercapacitor_modules", row, "highest_temperature_c"), message

    def _curve_faults(self) -> Faults:
        if not self.converter_efficiency:
            yield ("converter_efficiency",), "The table is empty. Give at least three loads."
        loads: dict[float, dict[float, set[float]]] = defaultdict(lambda: defaultdict(set))
        for point in self.converter_efficiency:
            loads[point.rated_kw][point.voltage_share].add(point.load_share)
        ratings = [point.rated_kw for point in self.converter_efficiency]
        for rated_kw, by_voltage in loads.items():
            path = ("converter_efficiency", ratings.index(rated_kw), "rated_kw")
            if len(by_voltage) == 2:
                yield path, f"{rated_kw:g} kW has two voltages. Give one, or three or more."
            if min(map(len, by_voltage.values())) < 3:
                yield path, f"{rated_kw:g} kW needs three or more loads at each voltage. Add some."
