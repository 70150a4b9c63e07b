"""Any series of a yield, read as a meter's would be and brought to kW per kWp."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from peakbook.errors import InputError, Problem
from peakbook.meter.options import MeterOptions, OpenChoice, how_to_choose
from peakbook.meter.reader import ValueSeries, read_series
from peakbook.meter.vocabulary import UNIT_SIZES, is_energy, unit_in
from peakbook.parameters import declarations
from peakbook.solar.data import TYPICAL_YEAR, SolarData
from peakbook.solar.doubts import check_yield, doubt_of_outage
from peakbook.solar.nights import with_dark_nights
from peakbook.solar.options import SECTION, SolarOptions, setting

_PER_SIZE = re.compile(
    r"(?:/|(?<![a-z])(?:per|pro|par|por|je))[\s_]*([km]?)w[\s_]?(?:p|c|dc|peak)?(?![a-z])", re.I
)
_SHARE = re.compile(r"capacity[\s_]*factor|(?<![a-z])p\.?u(?![a-z])", re.I)
_IRRADIANCE = re.compile(r"/\s*m\^?[2²]|irradia|(?<![a-z])(?:ghi|dni|dhi|poa)(?![a-z])", re.I)
_SIZES_KWP = {"": 0.001, "k": 1.0, "m": 1000.0}
# Without a unit, a lower peak than this could as well be the energy of a half or a quarter hour.
_LEAST_PEAK_KW_PER_KWP = 0.55
_STEPS_AN_HOUR = (1, 2, 4, 6, 12, 60)
_A_LEAP_YEAR = 2004
# With more stand-ins than this, a series no longer shows the dull days of its own year.
_MOST_FILLED_SHARE = 0.1


def read_yield_series(given: Any, options: SolarOptions, **place: Any) -> SolarData:
    """`given` is a path, a frame or rows. `place` says where rows stand, as for `read_series`."""
    series, is_undated = _values(given, options, place)
    factor, note, warning = _scale(series, options)
    values = series.values * factor
    # Some meters count what is generated as negative, and an inverter draws a little at night.
    kw_per_kwp = np.maximum(-values if values.sum() < 0 else values, 0).round(9)
    is_measured = options.solar_is_measured and series.filled_share <= _MOST_FILLED_SHARE
    notes = [note, *series.notes]
    if not (is_undated or options.solar_is_measured):
        notes.append(f"It is taken as a typical year. If not, set {setting('is_measured')}.")
    warnings = [warning, doubt_of_outage(series.starts, kw_per_kwp), *series.warnings]
    data = SolarData(
        series.starts,
        series.step_seconds,
        kw_per_kwp,
        series.source,
        is_typical_year=is_undated or not is_measured,
        notes=tuple(notes),
        warnings=tuple(f"Solar: {text}" for text in warnings if text),
    )
    remedy = (
        f"If it is a whole array's output, give its size in {setting('file_kwp')}. "
        f"If the unit is wrong, set {setting('unit')}."
    )
    check_yield(data, remedy, (SECTION, "solar_file_kwp"))
    if not _unit_of(series, options) and kw_per_kwp.max() < _LEAST_PEAK_KW_PER_KWP:
        message = (
            f'Nothing says whether "{series.heading}" is power or the energy in each interval.'
        )
        remedy = how_to_choose("solar_unit", "kW, kWh", SolarOptions)
        raise InputError(Problem(series.source, message, remedy, (SECTION, "solar_unit")))
    return _on_a_steady_clock(data, series)


def _values(given: Any, options: SolarOptions, place: dict[str, Any]) -> tuple[ValueSeries, bool]:
    """The series, and whether it came without dates."""
    passed = {
        name: getattr(options, f"solar_{name}") for name in ("stamps", "date_order", "decimal")
    }

    def read(**more: str) -> ValueSeries:
        meter = MeterOptions.parse(passed | more)
        return read_series(
            given,
            options.solar_column,
            meter,
            setting=setting,
            warns_of_utc=False,
            completed=with_dark_nights,
            **place,
        )

    try:
        try:
            return read(), False
        except InputError as error:
            if error.problems[0].path[-1:] != ("start",):
                raise
        return _as_one_year(read(start=f"{TYPICAL_YEAR}-01-01 00:00", step="1h")), True
    except InputError as error:
        raise InputError(*map(_about_solar, error.problems)) from None


def _as_one_year(series: ValueSeries) -> ValueSeries:
    """Values without dates, if there are as many as a year has intervals."""
    count = len(series.values)
    if series.starts[0].astype("datetime64[D]") > np.datetime64(f"{TYPICAL_YEAR}-01-01"):
        # Stamps that lack only the year have put the values in their season.
        return series
    for year, hours in ((TYPICAL_YEAR, 8760), (_A_LEAP_YEAR, 8784)):
        if count / hours in _STEPS_AN_HOUR:
            step = 3600 * hours // count
            starts = np.datetime64(f"{year}-01-01", "s") + np.arange(count) * step
            note = "The values have no dates, and are taken as one year from 1 January."
            return replace(series, starts=starts, step_seconds=step, notes=(note,))
    message = f"The {count:,} values have no dates, and are not a year of 8,760 hours."
    raise InputError(Problem(series.source, message, "Give each value its date and time."))


def _about_solar(problem: Problem) -> Problem:
    """The meter reader's refusal, pointing at the options for solar and not at the meter's."""
    name = f"solar_{problem.path[-1]}" if problem.path else ""
    if name not in declarations(SolarOptions):
        remedy = "Give each value its date and time." if name else problem.remedy
        return replace(problem, remedy=remedy, path=())
    if isinstance(problem, OpenChoice):
        problem = replace(problem, remedy=how_to_choose(name, problem.choices, SolarOptions))
    return replace(problem, path=(SECTION, name))


def _unit_of(series: ValueSeries, options: SolarOptions) -> str | None:
    stated = unit_in(_PER_SIZE.sub(" ", series.heading))
    return options.solar_unit or stated or ("kW" if _SHARE.search(series.heading) else None)


def _scale(series: ValueSeries, options: SolarOptions) -> tuple[float, str, str]:
    """The factor that gives kW per kWp, a note of it, and a warning if it is in doubt."""
    heading = series.heading
    if _IRRADIANCE.search(heading):
        message = f'"{heading}" is sunshine on a square metre, and not the output of an array.'
        remedy = "Give a series per kWp, or a whole weather file: EPW, TMY3, NSRDB or PVGIS."
        raise InputError(Problem(series.source, message, remedy))
    if "%" in heading and not (options.solar_unit or options.solar_file_kwp):
        return 0.01, f'"{heading}" is read as a percentage of the array\'s kWp.', ""
    unit, per = _unit_of(series, options) or "kW", _PER_SIZE.search(heading)
    kwp = options.solar_file_kwp or (_SIZES_KWP[per[1].casefold()] if per else 1.0)
    factor = UNIT_SIZES[unit] * (3600 / series.step_seconds if is_energy(unit) else 1) / kwp
    meaning = "the energy in each interval" if is_energy(unit) else "mean power"
    note = f'"{heading}" is read as {meaning} in {unit}, from {kwp:,g} kWp.'
    if options.solar_file_kwp or per or _SHARE.search(heading):
        return factor, note, ""
    warning = (
        f'"{heading}" does not say that it is per kWp, and is taken to be. To confirm or change '
        f"that, give the array's size in {setting('file_kwp')}."
    )
    return factor, note, warning


def _on_a_steady_clock(data: SolarData, series: ValueSeries) -> SolarData:
    """Stamps that carry their offset from UTC are moved to standard time, or known as UTC."""
    offsets = series.utc_offsets
    if offsets is None:
        return data
    if not offsets.any():
        return replace(data, clock="UTC")
    standard = int(offsets.min())
    starts = data.starts - (offsets - standard).astype("timedelta64[s]")
    return replace(data, starts=starts, clock="standard", utc_offset_hours=standard / 3600)
