"""What every format is read into: named channels of readings, as yet unchecked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from peakbook.arrays import Bools, Floats, Ints
from peakbook.meter.options import setting
from peakbook.text.times import SECONDS_A_DAY

Marks = Literal["start", "end"]
# A word such as "Total" does not say which days it spans. Its row is given longer than any period.
UNSTATED_PERIOD_SECONDS = 1000 * SECONDS_A_DAY


class Role(Enum):
    """What a channel measures. Where two could be the load, the earlier here is preferred."""

    IMPORT = auto()
    # Called consumption or load: the import, unless the site also generates.
    CONSUMPTION = auto()
    NET = auto()
    UNNAMED = auto()
    EXPORT = auto()
    GENERATION = auto()
    # Reactive power, prices, temperatures, flags and the like.
    OTHER = auto()


class Remark(NamedTuple):
    text: str
    is_warning: bool = False


@dataclass(frozen=True, eq=False)
class MeterFinding:
    """A fault in some readings. It is put into words only once the billed year is known."""

    stamps: Ints
    # Takes which of the stamps to speak of. Gives None if the fault is not among them.
    worded: Callable[[Bools], Remark | None]


@dataclass(frozen=True, eq=False)
class Readings:
    """A channel's values, in the file's order. NaN is a missing value."""

    # Seconds since 1970 on the clock that the file shows.
    stamps: Ints
    values: Floats
    # Each of these three is None where the file does not say. Offsets and lengths are in seconds.
    marks: Marks | None = None
    utc_offsets: Ints | None = None
    lengths: Ints | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    findings: tuple[MeterFinding, ...] = ()

    def __len__(self) -> int:
        return len(self.stamps)

    def take(self, which: Ints | Bools | slice) -> "Readings":
        return replace(
            self,
            stamps=self.stamps[which],
            values=self.values[which],
            utc_offsets=None if self.utc_offsets is None else self.utc_offsets[which],
            lengths=None if self.lengths is None else self.lengths[which],
        )

    @classmethod
    def joined(cls, parts: Sequence["Readings"]) -> "Readings":
        def all_of(arrays: list[Ints | None]) -> Ints | None:
            known = [array for array in arrays if array is not None]
            return np.concatenate(known) if len(known) == len(parts) else None

        return cls(
            np.concatenate([part.stamps for part in parts]),
            np.concatenate([part.values for part in parts]),
            parts[0].marks,
            all_of([part.utc_offsets for part in parts]),
            all_of([part.lengths for part in parts]),
            tuple(dict.fromkeys(note for part in parts for note in part.notes)),
            tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
            tuple(finding for part in parts for finding in part.findings),
        )


@dataclass(frozen=True, eq=False)
class Channel:
    """One measured quantity. Its cells are read, and their faults raised, only if it is used."""

    name: str
    role: Role
    unit: str | None
    read: Callable[[], Readings]
    # Tells apart the meters of one file, so that an import is paired with its own export.
    meter: str = ""
    # Other ways to ask for it, such as its sheet, or its column's number and letter.
    aliases: tuple[str, ...] = ()
    # Whether the format says that one meter's channels of this role are parts of a whole.
    adds_up: bool = False
    column_number: int | None = None
    # Its first cells as the file has them, to be shown where they cannot be read yet.
    first_cells: tuple[str, ...] = ()
    # Whether the file or its format suggests a unit that was not settled. None may then be assumed.
    hints_at_a_unit: bool = True

    @cached_property
    def readings(self) -> Readings:
        return self.read()

    def cached(self) -> Readings:
        """A `read` for a copy of this channel, so that the cells are not read twice."""
        return self.readings


@dataclass
class Remarks:
    """What was assumed in reading (notes), and what could make a result wrong (warnings)."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Their stamps are the starts of intervals on the site's clock.
    findings: list[MeterFinding] = field(default_factory=list)
    # The note that stamps were taken as the ends of their intervals, if nothing said so.
    guessed_ends: str = ""
    # What remarks call an option. Prices are read like a load, but have options of their own.
    setting: Callable[[str], str] = setting
    # False where the caller moves stamps in UTC to the site's clock itself.
    warns_of_utc: bool = True

    def word_findings(self, is_billed: Callable[[Ints], Bools] | None = None) -> None:
        """Turn the findings into notes and warnings. What is not billed is only noted."""
        for finding in self.findings:
            billed = is_billed(finding.stamps) if is_billed else np.ones(len(finding.stamps), bool)
            if remark := finding.worded(billed):
                (self.warnings if remark.is_warning else self.notes).append(remark.text)
            if not billed.all() and (remark := finding.worded(~billed)):
                self.notes.append(f"Outside the billed year: {remark.text}")
        self.findings.clear()
