"""Warnings of whatever in the billed year looks more like a fault of the file than like a site."""

import numpy as np

from peakbook.load.billing_year import FINEST_STEP_SECONDS, opening_of_last_year
from peakbook.load.series import Load
from peakbook.meter.suspects import Suspects, odd_size, suspects_in
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.times import SECONDS_A_DAY
from peakbook.text.words import duration, kilowatts, moment

# A lone spike is this many times every other reading. Processes often cause milder ones.
_ABOVE_THE_REST = 2
_WILDLY_ABOVE = 10
_UNTIL_ANSWERED = "No battery is sized until the input suspect_readings says drop or keep."


def doubts_about(load: Load, factor: float = 1.0, *, is_confirmed: bool = False) -> list[str]:
    """The warnings, with the figures of a load that is multiplied by `factor`.

    `is_confirmed` says that the user has checked any suspect readings, and keeps them.
    """
    year = load.part(slice(opening_of_last_year(load), None))
    suspects = suspects_in(year.averaged(FINEST_STEP_SECONDS))
    scaled = year.scaled(factor)
    doubts = (
        _dwarfing(suspects, factor, is_confirmed)
        if suspects
        else _spike(scaled) or _peak_beside_a_gap(scaled),
        _odd_size(year, factor, is_confirmed),
        None if (suspects.power_kw < 0).any() else _export_spike(scaled),
        _zeros(year),
        _wrong_sign(year),
        _sawtooth(year),
    )
    return [doubt for doubt in doubts if doubt]


def _dwarfing(suspects: Suspects, factor: float, is_confirmed: bool) -> str:
    is_one = len(suspects) == 1
    found = "There is a lone spike" if is_one else f"Each of {len(suspects):,} readings is a spike"
    found += " that dwarfs all others"
    if is_confirmed:
        kept = f"{'It is' if is_one else 'They are'} kept, as you confirmed."
        return f"{found}: {suspects.listed(factor)}. {kept}"
    # The scale itself is in doubt until then, and the file's own figures are what can be checked.
    return (
        f"{found}, which{' as read' * (factor != 1)} reach {kilowatts(suspects.highest_other_kw)}: "
        f"{suspects.listed()}. That may be a total, or a code for a missing reading. "
        f"{_UNTIL_ANSWERED}"
    )


def _odd_size(year: Load, factor: float, is_confirmed: bool) -> str | None:
    if not (found := odd_size(year, factor)):
        return None
    if is_confirmed:
        return f"{found} It is kept, as you confirmed."
    return f"{found} Check its unit. If it is only a shape, give the annual consumption."


def _spike(year: Load) -> str | None:
    power_kw, at = year.import_kw, int(year.import_kw.argmax())
    if len(year) < 24 or year.step_seconds < FINEST_STEP_SECONDS or power_kw[at] <= 0:
        return None
    next_kw, usual_kw = np.delete(power_kw, at).max(), np.quantile(power_kw, 0.99)
    peak = f"The peak, {kilowatts(power_kw[at])} at {moment(year.starts[at])},"
    advice = "It is kept. Check it against a bill, since it drives the battery's size."
    if power_kw[at] >= _ABOVE_THE_REST * next_kw:
        return f"{peak} is a lone spike: the next highest is {kilowatts(next_kw)}. {advice}"
    if power_kw[at] > _WILDLY_ABOVE * usual_kw > 0:
        return f"{peak} is a spike: 99% of the readings are below {kilowatts(usual_kw)}. {advice}"
    return None


def _peak_beside_a_gap(year: Load) -> str | None:
    """One hourly row among quarter hours looks like this, and so does a meter that catches up."""
    metered = np.flatnonzero(~year.is_filled)
    at = int(year.import_kw[metered].argmax()) if len(metered) else 0
    around = metered[at - 1 : at + 2]
    if at == 0 or len(around) < 3 or around[2] - around[0] == 2:
        return None
    before_kw, peak_kw, after_kw = year.import_kw[around]
    if peak_kw <= _ABOVE_THE_REST * max(before_kw, after_kw):
        return None
    return (
        f"The peak, {kilowatts(peak_kw)} at {moment(year.starts[around[1]])}, stands beside a gap, "
        "and may hold the gap's energy too. It is kept. Check it against a bill."
    )


def _export_spike(load: Load) -> str | None:
    at = int(load.export_kw.argmax())
    if load.export_kw[at] <= load.peak_kw or (load.export_kw > 0).mean() > 0.02:
        return None
    return (
        f"The site hardly exports, yet shows {kilowatts(load.export_kw[at])} of export at "
        f"{moment(load.starts[at])}. If that is a code for a missing reading, clear it."
    )


def _zeros(load: Load) -> str | None:
    firsts, lengths = runs_of((load.import_kw == 0) & (load.export_kw == 0))
    if not len(lengths) or lengths.max() * load.step_seconds < SECONDS_A_DAY:
        return None
    return (
        f"The load is exactly zero for {duration(lengths.max() * load.step_seconds)} from "
        f"{moment(load.starts[firsts[lengths.argmax()]])}. "
        "If the meter was out, the true peak may be missing."
    )


def _wrong_sign(load: Load) -> str | None:
    if (load.net_kw < 0).mean() < 0.9:
        return None
    return "The site exports nearly all the time. Check that the file shows import as positive."


def _sawtooth(load: Load) -> str | None:
    days = len(load) * load.step_seconds / SECONDS_A_DAY
    rises = np.diff(load.import_kw)
    falls = np.flatnonzero(rises < 0)
    if days < 3 or not 0 < len(falls) <= days or (rises > 0).mean() < 0.9:
        return None
    return (
        "The load only rises until it drops back, as a total for the day or the month so far "
        "does. If that is what the file holds, export the readings of each interval instead."
    )
