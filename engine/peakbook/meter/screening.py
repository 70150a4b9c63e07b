"""The last guard between a load and a battery, and the load as a case then uses it.

A case may drop suspect readings and scale the rest. The warnings are then worded again, so that
their figures are those of the year that is billed.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal
from weakref import WeakKeyDictionary

from peakbook.errors import InputError, Problem, Problems
from peakbook.load.billing_year import FINEST_STEP_SECONDS, factor_for, full_years
from peakbook.load.series import Load
from peakbook.meter.doubts import doubts_about
from peakbook.meter.suspects import Suspects, odd_size, suspects_in
from peakbook.text.words import counted, duration, kilowatts

Answer = Literal["ask", "drop", "keep"]
ANSWER_PATH = ("site", "suspect_readings")
ANSWER_IN_WORDS = 'suspect_readings ("Suspect readings" in a workbook)'

# A study makes thousands of cases of one load.
_SUSPECTS: WeakKeyDictionary[Load, Suspects] = WeakKeyDictionary()
_DROPPED: WeakKeyDictionary[Load, Load] = WeakKeyDictionary()


@dataclass(frozen=True)
class Screening:
    """A load as it was read, with the site's answer on suspect readings and its scaling."""

    load: Load
    answer: Answer = "ask"
    annual_kwh: float | None = None
    load_scale: float = 1.0

    @property
    def suspects(self) -> Suspects:
        if self.load not in _SUSPECTS:
            _SUSPECTS[self.load] = suspects_in(self.load.averaged(FINEST_STEP_SECONDS))
        return _SUSPECTS[self.load]

    @property
    def unscaled(self) -> Load:
        """The load, with stand-ins for any readings that are dropped."""
        if self.answer != "drop" or not self.suspects:
            return self.load
        if self.load not in _DROPPED:
            _DROPPED[self.load] = _without(self.load.averaged(FINEST_STEP_SECONDS), self.suspects)
        return _DROPPED[self.load]

    @property
    def dropped(self) -> list[str]:
        """The warning that lists the readings that are dropped, if any are."""
        return [] if self.unscaled is self.load else [_dropped(self.suspects)]

    @cached_property
    def factor(self) -> float:
        """What the readings are multiplied by."""
        if self.annual_kwh is None:
            return self.load_scale
        return self.load_scale * factor_for(self.unscaled.year, self.annual_kwh)

    @cached_property
    def year(self) -> Load:
        """The year that is billed."""
        year = self.unscaled.year if self.factor == 1 else self.unscaled.year.scaled(self.factor)
        has_old_figures = self.factor != 1 and any("kW" in each for each in year.warnings)
        if has_old_figures or self.answer != "ask":
            return replace(year, warnings=self.whole.year.warnings)
        return year

    @property
    def whole(self) -> Load:
        """All of the load, treated as the year is."""
        warnings = [*self.dropped, *self._warnings_of_the_file()]
        warnings += doubts_about(self.unscaled, self.factor, is_confirmed=self.answer == "keep")
        notes = self.load.notes
        if self.annual_kwh is not None:
            notes += (f"Scaled by {self.factor:,.6g} to {self.annual_kwh:,.0f} kWh a year.",)
        return replace(self.unscaled.scaled(self.factor), notes=notes, warnings=tuple(warnings))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the year, or of the load as it was read if no year can be made of it."""
        with suppress(InputError):
            return self.year.warnings if len(self.load) else ()
        return self.load.warnings

    @property
    def subject(self) -> str:
        """What an answer would settle, in words that stay the same for the same load."""
        is_fine = self.load.step_seconds < FINEST_STEP_SECONDS
        if suspects := self.suspects or (is_fine and suspects_in(self.load)):
            return suspects.listed()
        is_odd = self.annual_kwh is None and odd_size(self.load, self.load_scale)
        return f"a peak of {kilowatts(self.load.peak_kw)}" if is_odd else ""

    def each_year(self) -> list[Load]:
        """Every whole year of the load as it was read, each with the doubts about it alone."""
        others = self._warnings_of_the_file()
        years = full_years(self.load)
        return [replace(each, warnings=(*others, *doubts_about(each))) for each in years]

    def _warnings_of_the_file(self) -> list[str]:
        as_read = doubts_about(self.load)
        return [each for each in self.load.warnings if each not in as_read]

    def refuse_suspect_readings(self) -> None:
        if self.answer == "ask" and self.suspects:
            raise _question(self.load, self.suspects)

    def refuse_unless_a_site(self) -> None:
        """No battery is sized on suspect readings, or on a load of no site's size, unconfirmed."""
        if self.answer == "keep":
            return
        problems = Problems()
        with problems.gathering():
            self.refuse_suspect_readings()
        with problems.gathering():
            rest = replace(self, answer="drop")
            _refuse_odd_size(rest.unscaled.year, rest.factor, may_keep=not self.suspects)
        problems.raise_if_any()

    def recording(self) -> Load:
        """The same guard for a recording of seconds, which is neither averaged nor made a year."""
        load, suspects = self.load, suspects_in(self.load)
        if suspects and self.answer == "ask":
            raise _question(load, suspects)
        if suspects and self.answer == "drop":
            warnings = _dropped(suspects), *self._warnings_of_the_file()
            load = replace(_without(load, suspects), warnings=warnings)
        elif self.answer == "keep":
            load = replace(load, warnings=Screening(load, "keep").whole.warnings)
        if self.answer != "keep" and self.annual_kwh is None:
            _refuse_odd_size(load, self.load_scale, may_keep=not suspects)
        return load


def _without(load: Load, suspects: Suspects) -> Load:
    # Imported here, so that a case whose load is already read does not wait for the reader.
    from peakbook.meter.reader import with_gaps_filled

    # Gaps are filled anew, since their stand-ins may have been made from a suspect reading.
    missing = load.is_filled.copy()
    missing[suspects.intervals] = True
    return with_gaps_filled(load, missing)


def _dropped(suspects: Suspects) -> str:
    return (
        f"Dropped as you asked, and filled as gaps are: {counted(len(suspects), 'suspect reading')}"
        f" (as read: {suspects.listed()})."
    )


def _question(load: Load, suspects: Suspects) -> InputError:
    is_one = len(suspects) == 1
    them = "it" if is_one else "them"
    message = (
        f"No battery is sized, since {counted(len(suspects), 'reading')} "
        f"{'dwarfs' if is_one else 'dwarf'} all others: {suspects.listed()}. "
        f"The others reach {kilowatts(suspects.highest_other_kw)}. A total, a code for a missing "
        "reading or a meter that catches up after an outage looks like this."
    )
    if suspects.longest_seconds > max(2 * load.step_seconds, 1800):
        message += (
            f" But they last for up to {duration(suspects.longest_seconds)} on end, as the site's "
            "own work might."
        )
    remedy = (
        f"Check the peak on a bill. Then set {ANSWER_IN_WORDS} to drop, which fills {them} as gaps "
        f"are, or to keep if the site did draw {them}. On the command line, add --set "
        "suspect_readings=drop or --set suspect_readings=keep."
    )
    return InputError(Problem(load.source or "load", message, remedy, ANSWER_PATH))


def _refuse_odd_size(year: Load, factor: float, *, may_keep: bool) -> None:
    """To keep a load that also has suspect readings would keep those."""
    if not (found := odd_size(year, factor)):
        return
    remedy = (
        'Check its unit. If it is only a shape, give --annual-kwh ("Annual consumption" in a '
        "workbook)."
    )
    if may_keep:
        remedy += (
            f" If it is right as it is, set {ANSWER_IN_WORDS} to keep: on the command line, add "
            "--set suspect_readings=keep."
        )
    lead = "" if may_keep else "Leave the suspect readings aside. "
    path = ANSWER_PATH if may_keep else ("site", "annual_kwh")
    message = f"{lead}{found} So no battery is sized."
    raise InputError(Problem(year.source or "load", message, remedy, path))
