"""Which of a table's columns hold the energy and the peak. What is in doubt is refused."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from peakbook.errors import InputError, Problem, Problems
from peakbook.meter.channel import Role
from peakbook.meter.vocabulary import (
    MEAN,
    REGISTER,
    TARIFF_PERIOD,
    is_energy,
    role_of,
    says,
    unit_in,
)
from peakbook.studies.estimate import amounts
from peakbook.studies.estimate.bills import WrittenBills, WrittenCell
from peakbook.text.words import listed

_OF_PEAKS = re.compile(
    r"peak|demand|\bmax|spitze|hochst|leistung|pointe|puissance|poten[cz]|piek|picco|vermogen|需量"
)
_OF_ENERGY = re.compile(r"energ|consum|consomm|usage|verbrauch|verbruik|arbeit|bezug|import|电量")
_NOT_MEASURED = re.compile(
    r"contra|vertrag|vereinbart|souscrit|impegnat|agreed|limit|capacity|reading|daily|cumul"
    r"|(per |pro |par |/ ?)(day|tag|jour)|(last|previous|prior) year|vorjahr|\bmin(imum)?\.?( |$)kw"
)
_BILLED = re.compile(r"\bbill(ed|ing)|ratchet|verrechn|factur")
_WHOLE = re.compile(r"tota|gesamt|\bsum|\bsomm|合计|总")


class BillColumn(NamedTuple):
    heading: str
    cells: list[WrittenCell]

    @property
    def unit(self) -> str | None:
        in_cells = (amounts.unit_of(cell.value) for cell in self.cells)
        return unit_in(self.heading) or next(filter(None, in_cells), None)


def choose_columns(
    columns: list[BillColumn], written: WrittenBills
) -> tuple[WrittenBills, list[WrittenCell], list[WrittenCell]]:
    """`written` with its units and warnings, the cells of energy, and those of any peaks."""
    energies, peaks = _candidates(columns)
    if not energies:
        message = f"No column says that it holds kWh. The headings are {_headings(columns)}."
        remedy = 'Head the energy "kWh" or "MWh", and any peaks "Peak kW".'
        raise InputError(Problem(written.where, message, remedy, written.path))
    cells = [cell.value for column in (*energies, *peaks) for cell in column.cells]
    marks, problems = amounts.marks_for(cells, written.decimal_mark), Problems()
    with problems.gathering():
        energy_unit, kwh = _as_one(energies, "kWh", math.fsum, marks, written)
    with problems.gathering():
        power_unit, peak_kw = _as_one(peaks, "kW", max, marks, written)
    problems.raise_if_any()
    if any(says(_BILLED, each.heading) for each in peaks):
        written.warnings.append(
            f"{_headings(peaks)} is taken as the measured peak. A billed demand may be higher."
        )
    unused = [each for each in columns if each not in (*energies, *peaks)]
    if any(role_of(each.heading) in (Role.EXPORT, Role.GENERATION) for each in unused):
        written.warnings.append(
            "The site generates power, but the made loads have no solar in them."
        )
    if unused:
        written.warnings.append(f"These columns of the bills are not used: {_headings(unused)}.")
    return replace(written, energy_unit=energy_unit, power_unit=power_unit), kwh, peak_kw


def _candidates(columns: list[BillColumn]) -> tuple[list[BillColumn], list[BillColumn]]:
    if len(columns) <= 2 and not any(each.heading or each.unit for each in columns):
        return columns[:1], columns[1:]
    usable = [
        each
        for each in columns
        if role_of(each.heading) not in (Role.OTHER, Role.EXPORT, Role.GENERATION)
        and not any(says(pattern, each.heading) for pattern in (_NOT_MEASURED, MEAN, REGISTER))
    ]
    # A heading without a unit, such as "Demand", may as well be that of a sum of money.
    bare = [e for e in usable if not e.unit and not re.search(r"[(\[]|(?i:charge|gwh)", e.heading)]
    energies = [each for each in usable if each.unit and is_energy(each.unit)]
    peaks = [each for each in usable if each.unit and not is_energy(each.unit)]
    energies = energies or [each for each in bare if says(_OF_ENERGY, each.heading)]
    peaks = peaks or [e for e in bare if says(_OF_PEAKS, e.heading) and e not in energies]
    peaks = [each for each in peaks if not says(_BILLED, each.heading)] or peaks
    totals = [each for each in energies if says(_WHOLE, each.heading)]
    return totals if len(totals) == 1 else energies, peaks


def _as_one(
    columns: list[BillColumn],
    unit: str,
    combine: Callable[[Iterable[float]], float],
    marks: str,
    written: WrittenBills,
) -> tuple[str, list[WrittenCell]]:
    """The unit and the cells of one column, or of several that are the tariff's periods."""
    if not columns:
        return unit, []
    if any(not each.unit for each in columns):
        named = f"The column {_headings(columns)}" if columns[0].heading else "A column"
        written.warnings.append(f"{named} names no unit, and is read as {unit}.")
    if len(columns) == 1:
        if unit == "kWh" and says(TARIFF_PERIOD, columns[0].heading):
            written.warnings.append(f"{_headings(columns)} is taken as all of each month's energy.")
        return columns[0].unit or unit, columns[0].cells
    if not all(says(TARIFF_PERIOD, each.heading) for each in columns):
        message = f"Several columns could hold the {unit}: {_headings(columns)}."
        remedy = "Keep only the one that is meant, or add them up in one."
        raise InputError(Problem(written.where, message, remedy, written.path))
    how = "added up" if unit == "kWh" else "taken at their highest"
    written.warnings.append(f"The columns {_headings(columns)} are {how}.")
    combined = []
    for cells in zip(*(each.cells for each in columns), strict=True):
        values = []
        for cell, column in zip(cells, columns, strict=True):
            try:
                values.append(amounts.read_amount(cell.value, marks, column.unit or unit))
            except ValueError:
                # Left as it is, the cell is refused together with all else that is wrong.
                combined.append(cell)
                break
        else:
            known = [each for each in values if not math.isnan(each)]
            combined.append(cells[0]._replace(value=combine(known) if known else None))
    return unit, combined


def _headings(columns: list[BillColumn]) -> str:
    return listed(each.heading or "no heading" for each in columns)
