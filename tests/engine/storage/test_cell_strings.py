import pytest

from peakbook.errors import InputError
from peakbook.storage.cell_strings import Cell, Pack


def test_chens_lead_acid_battery_is_four_strings_of_200():
    cell = Cell(cell_volts=2, cell_amp_hours=1000, bus_volts=400)
    assert cell.pack_for(1344.58) == Pack(200, 4, 800, 400, 1600)


def test_a_string_reaches_the_bus_voltage():
    pack = Cell(cell_volts=3.6, cell_amp_hours=100, bus_volts=400).pack_for(41)
    assert (pack.cells_in_series, pack.strings_in_parallel) == (112, 2)


def test_rounding_costs_neither_a_cell_nor_a_string():
    pack = Cell(cell_volts=1.2, cell_amp_hours=1000, bus_volts=8.4).pack_for(3 * 8.4)
    assert (pack.cells_in_series, pack.strings_in_parallel) == (7, 3)


def test_no_battery_needs_no_cells():
    assert Cell(cell_volts=2, cell_amp_hours=1, bus_volts=4).pack_for(0).cells == 0


def test_swapped_voltages_are_refused():
    with pytest.raises(InputError, match="cell_volts: One cell"):
        Cell.parse({"cell_volts": 400, "cell_amp_hours": 1, "bus_volts": 2})
