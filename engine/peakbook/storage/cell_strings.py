"""From kWh to hardware: cells in series and strings in parallel (Chen, Wu and Xu, section 4.1)."""

import math
from dataclasses import dataclass
from typing import Self

from pydantic import model_validator

from peakbook.parameters import REQUIRED, Conflict, Parameters, parameter

# A quotient that misses a whole number only by rounding must not cost a cell or a string.
_WHOLE_DIGITS = 6


@dataclass(frozen=True)
class Pack:
    """Equal strings of cells, side by side on one DC bus."""

    cells_in_series: int
    strings_in_parallel: int
    cells: int
    string_volts: float
    installed_kwh: float


class Cell(Parameters):
    """The cell that a technology is built from, and the bus that it feeds."""

    technology: str = parameter("", "Technology", help="A name from the Technologies table.")
    cell_volts: float = parameter(
        REQUIRED, "Cell voltage", "V", help="Nominal voltage of one cell or block.", above=0
    )
    cell_amp_hours: float = parameter(
        REQUIRED, "Cell capacity", "Ah", help="Nominal charge of one cell or block.", above=0
    )
    bus_volts: float = parameter(
        REQUIRED, "Bus voltage", "V", help="The DC voltage that each string must reach.", above=0
    )

    @model_validator(mode="after")
    def _check_consistent(self) -> Self:
        if self.cell_volts > self.bus_volts:
            message = "One cell has a higher voltage than the bus. Check both voltages."
            raise Conflict((("cell_volts",), message))
        return self

    def pack_for(self, energy_kwh: float) -> Pack:
        """The fewest whole strings, each reaching the bus voltage, that hold `energy_kwh`."""
        in_series = _round_up(self.bus_volts / self.cell_volts)
        string_volts = in_series * self.cell_volts
        string_kwh = string_volts * self.cell_amp_hours / 1000
        strings = _round_up(energy_kwh / string_kwh)
        return Pack(in_series, strings, in_series * strings, string_volts, strings * string_kwh)


def _round_up(count: float) -> int:
    return math.ceil(round(count, _WHOLE_DIGITS))
