"""The guard on suspect readings, for the bills and for the load that gives the shape."""

from dataclasses import replace

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem, Problems
from peakbook.load.series import Load
from peakbook.meter.screening import ANSWER_IN_WORDS, ANSWER_PATH, Answer, Screening
from peakbook.studies.estimate.billed_year import BilledYear, looks_like_a_running_total
from peakbook.text.words import kilowatts

# A lost decimal mark makes a peak ten times too high, and real months differ by a part of that.
_DWARFING = 6
# The usual month's mean power over its peak. The real sites of the fit have 0.13 to 0.84, and peaks
# that are ten times too high always give less than this.
_LEAST_LOAD_FACTOR = 0.1
_IF_REAL = (
    f"If it is real, set {ANSWER_IN_WORDS} to keep: on the command line, add "
    "--set suspect_readings=keep."
)


def screened(
    year: BilledYear, shape: Load | None, answer: Answer
) -> tuple[BilledYear, Load | None]:
    """The bills and the shape, without whatever is to be dropped."""
    problems = Problems()
    with problems.gathering():
        year = _screened_level(_screened_bills(year, answer), answer)
        _refuse_lost_energy(year, answer)
    if answer != "keep" and looks_like_a_running_total(year.billed_kwh):
        message = "The kWh rise in every month, as a meter's running total does."
        problems.add("bills", message, f"Give what each month used. {_IF_REAL}", ANSWER_PATH)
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
    raise InputError(
        Problem("bills", message, f"Correct it, or leave it empty. {_IF_REAL}", ANSWER_PATH)
    )


def _screened_level(year: BilledYear, answer: Answer) -> BilledYear:
    """Peaks that are all too high, as sums of money are, show only against the kWh."""
    factors = np.sort(_load_factors(year)[year.has_peak & (year.mean_kw > 0)])
    if not len(factors) or (usual := factors[(len(factors) - 1) // 2]) >= _LEAST_LOAD_FACTOR:
        return year
    found = (
        f"The peaks, up to {kilowatts(np.nanmax(year.peak_kw))}, are usually {1 / usual:.0f} times "
        "the month's mean power. No real site that was tried had over 8 times."
    )
    if answer == "keep":
        return replace(year, warnings=(f"{found} They are kept, as you asked.", *year.warnings))
    if answer == "drop":
        warnings = (f"{found} They are taken as unknown, as you asked.", *year.warnings)
        return replace(year, peak_kw=np.full(12, np.nan), warnings=warnings)
    remedy = f"Are they money, or is a digit wrong? Correct them, or leave them empty. {_IF_REAL}"
    raise InputError(Problem("bills", found, remedy, ANSWER_PATH))


def _refuse_lost_energy(year: BilledYear, answer: Answer) -> None:
    """A month whose kWh fall away under its peak. No kWh can be dropped, so only keep will do."""
    factors = _load_factors(year)
    if answer == "keep" or np.isfinite(factors).sum() < 3:
        return
    is_suspect = factors < np.nanmedian(factors) / _DWARFING
    if found := "; ".join(
        f"{year.billed_kwh[at]:,.0f} kWh at {kilowatts(year.peak_kw[at])} in {year.labels[at]}"
        for at in np.flatnonzero(is_suspect)
    ):
        message = f"Beside the other months, this is far too little energy for its peak: {found}."
        remedy = f"Is a digit lost, or the bill for part of a month? Correct it. {_IF_REAL}"
        raise InputError(Problem("bills", message, remedy, ANSWER_PATH))


def _load_factors(year: BilledYear) -> Floats:
    """NaN for a month without a peak, or without any energy."""
    return year.mean_kw / np.where(year.mean_kw > 0, year.peak_kw, np.nan)
