"""Which of a table's columns hold the energy and the peak. What is in doubt is refused."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem, Problems
from peakbook.meter.channel import Role
from peakbook.meter.vocabulary import (
    MEAN,
    REGISTER,
    TARIFF_PERIOD,
    is_energy,
    role_of,
    says,
    words,
)
from peakbook.studies.estimate import amounts
from peakbook.studies.estimate.bill_headings import (
    BillColumn,
    doubts_about,
    headings_of,
    periods_in,
)
from peakbook.studies.estimate.bills import WrittenBills, WrittenCell

_OF_PEAKS = re.compile(
    r"peak|demand|\bmax|spitze|hochst|leistung|pointe|puissance|poten[cz]|piek|picco|vermogen|需量"
)
_OF_ENERGY = re.compile(r"energ|consum|consomm|usage|verbrauch|verbruik|arbeit|bezug|import|电量")
_NOT_MEASURED = re.compile(
    r"contra|vertrag|vereinbart|souscrit|impegnat|agreed|limit|capacity|reading|daily|cumul"
    r"|(per |pro |par |/ ?)(day|tag|jour)|(last|previous|prior) year|vorjahr|\bmin(imum)?\.?( |$)kw"
    r"|(?<!non)(?<!non[ -])coincident|\b\d*cp\b|\bytd\b|to date"
    r"|excess|exceed|uberschreit|depassement|(\bper |/ ?)kw\b"
)
_BILLED = re.compile(r"\bbill(ed|ing)|ratchet|verrechn|factur")
_WHOLE = re.compile(r"\btota|gesamt|\bs[ou]mm?[ae]?\b|合计|总")
_OF_MONEY = re.compile(r"\bcharges?\b|\bfees?\b|entgelt|gebuhr|betrag|^amount( due)?$")
# A heading of only such words leaves no doubt that it is all of the site's electricity.
_PLAIN = re.compile(
    rf"\w*({_OF_ENERGY.pattern}|ele[ck]tri|strom)\w*|\b([km]?wh|in|en|used?|total)\b"
)
_PLAIN_PEAK = re.compile(rf"\w*({_OF_PEAKS.pattern})\w*|\b([km]?w|in|en|actual|measured|metered)\b")
# A column with less than this share of the energy's figures is something else, such as days.
_LEAST_RIVAL = 0.05
_ROUNDING = 0.005


def choose_columns(
    columns: list[BillColumn], notes: list[str], written: WrittenBills
) -> tuple[WrittenBills, list[WrittenCell], list[WrittenCell]]:
    """`written` with its units and warnings, the cells of energy, and those of any peaks.

    `notes` are the table's titles and footnotes.
    """
    energies, peaks, unnamed = _candidates(columns)
    if not energies:
        message = f"No column says that it holds kWh. The headings are {headings_of(columns)}."
        remedy = 'Head the energy "kWh" or "MWh", and any peaks "Peak kW".'
        raise InputError(Problem(written.where, message, remedy, written.path))
    cells = [cell.value for column in (*energies, *peaks) for cell in column.cells]
    marks, problems = amounts.marks_for(cells, written.decimal_mark), Problems()
    with problems.gathering():
        energies = _whole_energy(energies, unnamed, columns, marks, written)
        energy_unit, kwh = _as_one(energies, "kWh", math.fsum, marks, written)
    with problems.gathering():
        _refuse_itemised_money(peaks, unnamed, written)
        _refuse_rival_peaks(peaks, unnamed, written)
        power_unit, peak_kw = _as_one(peaks, "kW", max, marks, written)
    problems.raise_if_any()
    for doubt in (*doubts_about(energies, "kWh", notes), *doubts_about(peaks, "kW", notes)):
        problems.add(written.where, *doubt, written.path)
    problems.raise_if_any()
    if any(says(_BILLED, each.heading) for each in peaks):
        written.warnings.append(
            f"{headings_of(peaks)} is taken as the measured peak. A billed demand may be higher."
        )
    unused = [each for each in columns if each not in (*energies, *peaks)]
    if any(role_of(each.heading) in (Role.EXPORT, Role.GENERATION) for each in unused):
        written.warnings.append(
            "The site generates power, but the made loads have no solar in them."
        )
    written.warnings.append(
        f"Read from {written.where}: the energy under {headings_of(energies)}, and "
        + (f"the peaks under {headings_of(peaks)}." if peaks else "no peaks.")
        + f" Not used: {headings_of(unused)}." * bool(unused)
    )
    return replace(written, energy_unit=energy_unit, power_unit=power_unit), kwh, peak_kw


def _candidates(
    columns: list[BillColumn],
) -> tuple[list[BillColumn], list[BillColumn], list[BillColumn]]:
    """Those that may hold the energy, those that may hold the peak, and the rest without a unit."""
    if len(columns) <= 2 and not any(each.heading or each.unit for each in columns):
        return columns[:1], columns[1:], []
    usable = [
        each
        for each in columns
        if role_of(each.heading) not in (Role.OTHER, Role.EXPORT, Role.GENERATION)
        and not any(says(no, each.heading) for no in (_NOT_MEASURED, _OF_MONEY, MEAN, REGISTER))
    ]
    # A heading without a unit, such as "Demand", may as well be that of a sum of money.
    bare = [e for e in usable if not e.unit and not re.search(r"[(\[]|(?i:charge|gwh)", e.heading)]
    energies = [each for each in usable if each.unit and is_energy(each.unit)]
    peaks = [each for each in usable if each.unit and not is_energy(each.unit)]
    energies = energies or [each for each in bare if says(_OF_ENERGY, each.heading)]
    peaks = peaks or [e for e in bare if says(_OF_PEAKS, e.heading) and e not in energies]
    unnamed = [each for each in usable if not each.unit and each not in (*energies, *peaks)]
    return energies, [each for each in peaks if not says(_BILLED, each.heading)] or peaks, unnamed


def _whole_energy(
    energies: list[BillColumn],
    unnamed: list[BillColumn],
    columns: list[BillColumn],
    marks: str,
    written: WrittenBills,
) -> list[BillColumn]:
    """A total counts only if the others are the tariff's periods, and add up to it."""

    def size(column: BillColumn) -> float:
        return sum(amounts.size_of(cell.value) for cell in column.cells)

    rivals = []
    # "Budget kWh" may have its unit only because "Actual" beside it goes without saying.
    if any(_says_more_than(_PLAIN, each) for each in energies):
        rivals = [each for each in unnamed if size(each) > _LEAST_RIVAL * max(map(size, energies))]
    for total in energies:
        parts = [each for each in (*energies, *rivals) if each is not total]
        own = periods_in(total.heading)
        adds_up = _adds_up(parts, total, marks)
        if adds_up and not own:
            return [total]
        # A sum of periods, such as "HT+NT", must not be added to them.
        if adds_up or any(set() < periods_in(e.heading) < own for e in parts):
            raise _several(energies, "kWh", written)
    totals = [each for each in energies if says(_WHOLE, each.heading)]
    if any(role_of(each.heading) != Role.IMPORT for each in totals):
        rivals += [each for each in columns if role_of(each.heading) == Role.GENERATION]
    rivals += _periods_left_out(energies, columns)
    is_repeated = len({each.heading for each in energies}) < len(energies)
    if rivals or is_repeated or 0 < len(totals) < len(energies):
        raise _several([*energies, *rivals], "kWh", written)
    return energies


def _periods_left_out(energies: list[BillColumn], columns: list[BillColumn]) -> list[BillColumn]:
    """The columns of further periods, which a word such as "rate" kept from the `energies`."""
    periods = [periods_in(each.heading) for each in energies]
    if not all(periods):
        return []
    return [
        each
        for each in columns
        if is_energy(each.unit or "")
        and role_of(each.heading) not in (Role.EXPORT, Role.GENERATION)
        and not says(_NOT_MEASURED, each.heading)
        and periods_in(each.heading) not in (set(), *periods)
    ]


def _says_more_than(plain: re.Pattern[str], column: BillColumn) -> bool:
    return bool(re.search(r"[^\W\d]", plain.sub("", words(column.heading))))


def _adds_up(parts: list[BillColumn], total: BillColumn, marks: str) -> bool:
    def values(column: BillColumn, mark: str) -> Floats:
        unit = column.unit or total.unit or "kWh"
        return np.nan_to_num([amounts.read_amount(e.value, mark, unit) for e in column.cells])

    if len(parts) < 2 or not all(says(TARIFF_PERIOD, each.heading) for each in parts):
        return False
    for mark in marks:
        # Either mark will do here, since a doubt about it is refused later, cell by cell.
        with suppress(ValueError):
            added = sum(values(each, mark) for each in parts)
            if np.allclose(added, values(total, mark), _ROUNDING, len(parts)):
                return True
    return False


def _refuse_itemised_money(
    peaks: list[BillColumn], unnamed: list[BillColumn], written: WrittenBills
) -> None:
    """If a bare "Energy" is not the kWh, it is a charge, and so is a bare "Demand" beside it."""
    bare = [each for each in peaks if not each.unit]
    if bare and (alike := [each for each in unnamed if says(_OF_ENERGY, each.heading)]):
        message = f"{headings_of(bare)} names no unit, and like {headings_of(alike)} may be money."
        remedy = 'If it is the peak, head it "Peak kW". If not, delete it.'
        raise InputError(Problem(written.where, message, remedy, written.path))


def _refuse_rival_peaks(
    peaks: list[BillColumn], unnamed: list[BillColumn], written: WrittenBills
) -> None:
    """A bare "Demand" may be the peak, where the column in kW is some other power."""
    rivals = [each for each in unnamed if says(_OF_PEAKS, each.heading)]
    if rivals and any(_says_more_than(_PLAIN_PEAK, each) for each in peaks):
        raise _several([*peaks, *rivals], "kW", written)


def _several(columns: list[BillColumn], unit: str, written: WrittenBills) -> InputError:
    message = f"Several columns could hold the {unit}: {headings_of(columns)}."
    remedy = f'Keep one column, headed "{unit}", for all the electricity from the grid.'
    return InputError(Problem(written.where, message, remedy, written.path))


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
        named = f"The column {headings_of(columns)}" if columns[0].heading else "A column"
        written.warnings.append(f"{named} names no unit, and is read as {unit}.")
    if len(columns) == 1:
        return columns[0].unit or unit, columns[0].cells
    if not all(says(TARIFF_PERIOD, each.heading) for each in columns):
        raise _several(columns, unit, written)
    how = "added up" if unit == "kWh" else "taken at their highest"
    written.warnings.append(f"The columns {headings_of(columns)} are {how}.")
    combined, problems = [], Problems()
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
            empty = [at for at, each in enumerate(values) if math.isnan(each)]
            if 0 < len(empty) < len(values):
                message = f"This bill has nothing under {headings_of(columns[at] for at in empty)}."
                cell = cells[empty[0]]
                problems.add(
                    cell.where, message, "Fill it in, with 0 if there was none.", cell.path
                )
            combined.append(cells[0]._replace(value=None if empty else combine(values)))
    problems.raise_if_any()
    return unit, combined
