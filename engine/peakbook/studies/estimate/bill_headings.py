"""A column of bills, and whether its heading and the text around it let it be read as it stands."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from peakbook.meter.vocabulary import TARIFF_PERIOD, says, unit_in, words
from peakbook.studies.estimate import amounts
from peakbook.studies.estimate.bills import WrittenCell
from peakbook.text.words import listed

_MULTIPLIED = re.compile(
    r"((?<![\d,.])1[ ,.'’]?|(?<!\d)['’(])000(?=s? ?([km]w|[)\]]|$))|\b[x×] ?10|\b10(\^|e?[36] ?kw)"
    r"|\btsd|tausend|thousand|milli[eo]|\bmi(o|la?|les)\b"
)
_LARGER = {"kWh": re.compile(r"\b[mg]wh\b|megawatt"), "kW": re.compile(r"\bmw\b")}
_OTHER_FUEL = re.compile(r"ga[sz]\b|\bgas|\bheat\b|\bsteam\b|warme\b")
_ELECTRIC = re.compile(r"ele[ck]?t?tri|strom|stroom|电")
_OF_FIGURES = re.compile(r"[km]wh?\b|000|\b(in|en|em|x|units?) |[(\[×]|figures|values|werte")
# These name a tariff's period, but over a column of kW they mean the month's highest.
_ALSO_THE_HIGHEST = {"peak", "piek", "pointe", "punta", "ponta", "high", "尖", "峰"}


class BillColumn(NamedTuple):
    heading: str
    cells: list[WrittenCell]

    @property
    def unit(self) -> str | None:
        in_cells = (amounts.unit_of(cell.value) for cell in self.cells)
        return unit_in(self.heading) or next(filter(None, in_cells), None)


def headings_of(columns: Iterable[BillColumn]) -> str:
    return listed(each.heading or "no heading" for each in columns)


def periods_in(heading: str) -> set[str]:
    """The tariff's periods that a heading names."""
    return {each.strip(" -") for each in TARIFF_PERIOD.findall(words(heading))}


def doubts_about(
    chosen: list[BillColumn], unit: str, notes: list[str]
) -> Iterator[tuple[str, str]]:
    """Messages and remedies. `notes` are the table's titles and footnotes."""
    if not chosen:
        return
    # "Thousand Oaks" in a title is a place.
    of_figures = [each for each in notes if says(_OF_FIGURES, each)]
    for text in (*(each.heading for each in chosen), *of_figures):
        if says(_MULTIPLIED, text):
            message = f'By "{text}", the figures may not be in plain {unit}.'
            yield message, f'Write them out in full under "{unit}", and take those words away.'
    for column in chosen:
        named = headings_of([column])
        if not column.unit and (note := next((e for e in notes if says(_LARGER[unit], e)), "")):
            yield f'{named} names no unit, but the table says "{note}".', "Put it in the heading."
        if says(_OTHER_FUEL, column.heading):
            yield f"{named} may not be electricity.", f'Head the electricity "{unit}".'
    texts = (*notes, *(each.heading for each in chosen))
    fuel = next((each for each in notes if says(_OTHER_FUEL, each)), "")
    if fuel and unit == "kWh" and not any(says(_ELECTRIC, each) for each in texts):
        yield f'By "{fuel}", this may not be electricity.', 'If it is, head it "Electricity kWh".'
    periods = periods_in(chosen[0].heading)
    if len(chosen) == 1 and periods - (_ALSO_THE_HIGHEST if unit == "kW" else set()):
        message = f"{headings_of(chosen)} is for only some hours of the day."
        yield message, f'Add the other hours\' column. If this does cover them, head it "{unit}".'
