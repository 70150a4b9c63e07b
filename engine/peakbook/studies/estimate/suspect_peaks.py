"""The guard on suspect readings, for the bills' peaks and for the load that gives the shape."""

from dataclasses import replace

import numpy as np

from peakbook.errors import InputError, Problem, Problems
from peakbook.load.series import Load
from peakbook.meter.screening import ANSWER_IN_WORDS, ANSWER_PATH, Answer, Screening
from peakbook.studies.estimate.billed_year import BilledYear
from peakbook.text.words import kilowatts

# A lost decimal mark makes a peak ten times too high, and real months differ by a part of that.
_DWARFING = 6


def screened(
    year: BilledYear, shape: Load | None, answer: Answer
) -> tuple[BilledYear, Load | None]:
    """The bills and the shape, without whatever is to be dropped."""
    problems = Problems()
    with problems.gathering():
        year = _screened_bills(year, answer)
    if shape is not None and shape.import_kwh > 0:
        # Scaled to the bills, so that its warnings are in this site's kW.
        screening = Screening(shape, answer, annual_kwh=float(year.kwh.sum()))
        with problems.gathering():
            screening.refuse_suspect_readings()
            shape = screening.whole
    problems.raise_if_any()
    return year, shape


def _screened_bills(year: BilledYear, answer: Answer) -> BilledYear:
    """A season's work raises the kWh with the peak, so a suspect dwarfs the others in both ways."""
    is_known = year.has_peak & (year.mean_kw > 0)
    if is_known.sum() < 3 or answer == "keep":
        return year
    over_mean = year.peak_kw / np.where(is_known, year.mean_kw, np.nan)
    usual_kw = float(np.nanmedian(year.peak_kw))
    is_suspect = year.peak_kw > _DWARFING * usual_kw
    is_suspect &= over_mean > _DWARFING * np.nanmedian(over_mean)
    if not is_suspect.any():
        return year
    found = "; ".join(
        f"{kilowatts(year.peak_kw[at])} in {year.labels[at]}" for at in np.flatnonzero(is_suspect)
    )
    if answer == "drop":
        warnings = (f"Dropped as you asked, and taken as unknown: {found}.", *year.warnings)
        return replace(year, peak_kw=np.where(is_suspect, np.nan, year.peak_kw), warnings=warnings)
    message = f"The usual month peaks at {kilowatts(usual_kw)}, and this dwarfs it: {found}."
    remedy = (
        f"Correct it, or leave it empty. If it is real, set {ANSWER_IN_WORDS} to keep: on the "
        "command line, add --set suspect_readings=keep."
    )
    raise InputError(Problem("bills", message, remedy, ANSWER_PATH))
