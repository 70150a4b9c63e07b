"""What in a load looks like a fault of the meter. It is pointed out, and never removed."""

import numpy as np

from peakbook.load.series import SECONDS_A_DAY, Load
from peakbook.meter.timing.gaps import runs_of
from peakbook.text.words import duration, moment

# A spike stands this far above its neighbours, and this far above every other reading.
_ABOVE_NEIGHBOURS, _ABOVE_THE_REST = 1.5, 1.25
_WILDLY_ABOVE = 10
_SHORTEST_BILLED_STEP = 60


def doubts_about(load: Load) -> list[str]:
    doubts = (
        _lone_spike(load),
        _export_spike(load),
        _zeros(load),
        _wrong_sign(load),
        _sawtooth(load),
    )
    return [doubt for doubt in doubts if doubt]


def _lone_spike(load: Load) -> str | None:
    year = load.part(slice(-366 * SECONDS_A_DAY // load.step_seconds, None))
    power_kw, at = year.import_kw, int(year.import_kw.argmax())
    if len(year) < 24 or load.step_seconds < _SHORTEST_BILLED_STEP or power_kw[at] <= 0:
        return None
    around = slice(max(at - 1, 0), at + 2)
    neighbour_kw, rest_kw = np.sort(power_kw[around])[-2], np.delete(power_kw, around).max()
    usual_kw = np.quantile(power_kw, 0.99)
    peak = f"The peak, {power_kw[at]:,.1f} kW at {moment(year.starts[at])},"
    advice = "It is kept. Check it against a bill, since it drives the battery's size."
    if power_kw[at] > max(_ABOVE_NEIGHBOURS * neighbour_kw, _ABOVE_THE_REST * rest_kw):
        next_kw = max(neighbour_kw, rest_kw)
        return f"{peak} is a lone spike: the next highest is {next_kw:,.1f} kW. {advice}"
    if power_kw[at] > _WILDLY_ABOVE * usual_kw > 0:
        return f"{peak} is a spike: 99% of the readings are below {usual_kw:,.1f} kW. {advice}"
    return None


def _export_spike(load: Load) -> str | None:
    at = int(load.export_kw.argmax())
    if load.export_kw[at] <= load.peak_kw or (load.export_kw > 0).mean() > 0.02:
        return None
    return (
        f"The site hardly exports, yet shows {load.export_kw[at]:,.1f} kW of export at "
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
