"""Quote from one metered year, and see what that battery earns in the next."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from peakbook.arrays import Floats
from peakbook.case import Case, load_multiplier, other_year_of, screening_of
from peakbook.errors import InputError, Problem, Problems
from peakbook.finance.project import Earnings
from peakbook.load.billing_year import FINEST_STEP_SECONDS
from peakbook.load.intervals import opens_a_window
from peakbook.load.series import Load
from peakbook.meter.timing.gaps import PEAK_MAY_BE_MISSING, Gaps
from peakbook.runtime import progress
from peakbook.runtime.frames import frame_of, is_frame
from peakbook.studies.quote.inputs import QuoteInputs
from peakbook.studies.quote.result import Quote, QuotedSystem
from peakbook.studies.quote.study import quote
from peakbook.tariff.coincident import own_and_other_hours
from peakbook.tariff.period_masks import in_demand_windows
from peakbook.tariff.price_series import aligned_prices
from peakbook.text.words import moment

if TYPE_CHECKING:
    import pandas

_DAY = np.timedelta64(1, "D")
# Gaps are filled from the readings around them, so a year with less than this is no fair test.
_LEAST_METERED_SHARE = 0.8
_TEXT_KEYS = ("quoted_from", "run_from", "system", "why_none")


@dataclass(frozen=True, eq=False)
class BacktestYear:
    """One quote, and the year after it. A figure is None where nothing was offered.

    Attributes
    ----------
    quoted_from, run_from : str
        The first day of the year that was quoted from, and of the one that the battery ran in.
    quote : Quote
        What `quote` gives from the first of them.
    grid_kw : numpy.ndarray
        The import under that system in each interval of the second; the load itself without one.
    earned_saving : float or None
        What it saved there, with any service income. [currency/year]
    earned_npv : float or None
        The project's NPV if every year were like that one. [currency]
    load_change : float or None
        The second year's import over the first's, less 1.
    warnings : tuple of str
        Those of the quote, and then those of the second year.
    """

    quoted_from: str
    run_from: str
    quote: Quote
    grid_kw: Floats
    earned_saving: float | None
    earned_npv: float | None
    load_change: float | None
    warnings: tuple[str, ...] = ()

    @property
    def met_cautious(self) -> bool | None:
        """Whether it earned its cautious saving."""
        if self.quote.system is None or self.earned_saving is None:
            return None
        return self.earned_saving >= self.quote.system.tuned.p90_saving - 0.005

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        system = self.quote.system
        real = system.tuned if system else None
        is_share = real and real.expected_saving > 0 and self.earned_saving is not None
        return {
            "quoted_from": self.quoted_from,
            "run_from": self.run_from,
            "load_change": self.load_change,
            "system": system and system.name,
            "why_none": self.quote.why_none,
            "energy_kwh": system and system.sizing.energy_kwh,
            "power_kw": system and system.sizing.power_kw,
            "solar_kwp": system and system.sizing.solar_kwp,
            "price": system and system.price,
            "ideal_saving": system and system.ideal_saving,
            "realistic_saving": real and real.expected_saving,
            "p90_saving": real and real.p90_saving,
            "earned_saving": self.earned_saving,
            "earned_over_realistic": (self.earned_saving or 0) / real.expected_saving
            if real and is_share
            else None,
            "met_cautious": self.met_cautious,
            "realistic_npv": real and real.expected_npv,
            "earned_npv": self.earned_npv,
        }


@dataclass(frozen=True, eq=False)
class Backtest:
    """What quotes promised beside what their batteries earned, as `backtest` returns it.

    Attributes
    ----------
    currency : str
        The currency of every sum.
    controller_kind : str
        The controller that was quoted, and that ran.
    years : tuple of BacktestYear
        One for each year that has a next, the oldest first.
    warnings : tuple of str
        What a reader should know before relying on the figures.
    """

    currency: str
    controller_kind: str
    years: tuple[BacktestYear, ...]
    warnings: tuple[str, ...]

    @property
    def quote(self) -> Quote:
        """The latest quote. With a `next_load` it is the only one, that of `quote(case)`."""
        return self.years[-1].quote

    @property
    def grid_kw(self) -> Floats:
        """The import under that quote's battery in each interval of its next year. [kW]"""
        return self.years[-1].grid_kw

    def to_dict(self) -> dict[str, Any]:
        """The figures under the keys that `--json` prints."""
        return {
            "currency": self.currency,
            "controller_kind": self.controller_kind,
            "years": [each.to_dict() for each in self.years],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """The years as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each quote, with the keys of `BacktestYear.to_dict` as its columns.
        """
        rows = [each.to_dict() for each in self.years]
        return frame_of(rows, tuple(rows[0]), text=_TEXT_KEYS)


class LaterYear(NamedTuple):
    """What a quoted system did in a later year."""

    grid_kw: Floats
    earnings: Earnings
    # If every year were like that one.
    npv: float
    breaks_limit: bool
    # False if new solar may have been given the sunshine of another year.
    has_its_own_sun: bool


def backtest(case: Case, next_load: Any = None, inputs: QuoteInputs | None = None) -> Backtest:
    """Quote from a metered year, and run that battery through the year after it.

    The quote knows nothing of the later year, and its controller sees only the past.

    Parameters
    ----------
    case : Case
        As for `quote`. Any scaling of its load applies to the later year too.
    next_load : Load, pandas.Series or pandas.DataFrame, optional
        One whole year. Without it, each whole year of the case's load is quoted from, counted back
        from its end, and run through the next. A year of which under 80% was metered is left out.
    inputs : QuoteInputs, optional
        As for `quote`.

    Returns
    -------
    Backtest

    Raises
    ------
    InputError
        If there is no whole year to run through, or as `quote` does.
    """
    years = []
    if next_load is None:
        pairs, warnings = _pairs_in_the_load(case)
    else:
        pairs, warnings = [(case, _one_year(next_load))], []
    _refuse_suspect_readings(case, pairs)
    for index, (quoted, later) in enumerate(pairs):
        screening = other_year_of(case, later)
        warnings += screening.dropped
        progress.report(f"Quoting from year {index + 1} of {len(pairs)}", index / len(pairs))
        with progress.reporting_to(None):
            years.append(_run_through(quoted, screening.unscaled.scaled(screening.factor), inputs))
    for year in years:
        for warning in year.warnings:
            is_shared = all(warning in each.warnings for each in years)
            warnings.append(warning if is_shared else f"Quoted from {year.quoted_from}: {warning}")
    kind = case.rules.controller_kind
    return Backtest(case.currency, kind, tuple(years), tuple(dict.fromkeys(warnings)))


def _refuse_suspect_readings(case: Case, pairs: list[tuple[Case, Load]]) -> None:
    """Those of all the years at once."""
    problems = Problems()
    for year in dict.fromkeys(each for quoted, later in pairs for each in (quoted.load, later)):
        with problems.gathering():
            screening_of(year, case.site).refuse_suspect_readings()
    problems.raise_if_any()


def _pairs_in_the_load(case: Case) -> tuple[list[tuple[Case, Load]], list[str]]:
    """Each year's case with the load of the next, and a warning for each year that is left out."""
    load, years = case.load, screening_of(case.load, case.site).each_year()
    thin = [each for each in years if each.metered_share < _LEAST_METERED_SHARE]
    left_out = [f"{_metered(each)} That is too little, so it is left out." for each in thin]
    pairs = [pair for pair in pairwise(years) if not any(each in thin for each in pair)]
    if not pairs:
        span = f", from {moment(load.starts[0])} to {moment(load.end)}" if len(load) else ""
        found = " ".join(map(_metered, thin)) if len(years) > 1 else ""
        message = "A backtest needs two whole years in a row. " + (
            found or f"The load covers {_days(load)}{span}."
        )
        remedy = "Import a meter file that holds two years or more, and choose no one year of it."
        raise InputError(Problem(load.source or "load", message, remedy, ("load",)))
    # The reader warns only of the gaps in the last year.
    gaps = [
        f"In the year from {_first_day(year)}: {warning}"
        for year in years[:-1]
        if any(year in pair for pair in pairs)
        for warning in Gaps(year.starts, year.step_seconds, year.is_filled).warnings(
            PEAK_MAY_BE_MISSING
        )
    ]
    # Every year is scaled as the last one is, so that the differences between them remain.
    scaled = case.with_settings({"annual_kwh": None, "load_scale": load_multiplier(case)})
    return [(scaled.changed(load=first), later) for first, later in pairs], left_out + gaps


def _first_day(year: Load) -> str:
    return moment(year.starts[0])[:10]


def _metered(year: Load) -> str:
    return f"Only {year.metered_share:.1%} of the year from {_first_day(year)} was metered."


def _one_year(given: Any) -> Load:
    if is_frame(given):
        from peakbook.meter.reader import read_meter

        given = read_meter(given)
    if not isinstance(given, Load):
        remedy = "Give a pandas Series or DataFrame, or what read_meter returns."
        raise InputError(Problem("next_load", "This is no load.", remedy))
    if not len(given) or not 364 <= (given.end - given.starts[0]) / _DAY <= 367:
        message = f"It must be one whole year, and covers {_days(given)}."
        remedy = "For several years, put them all in the case's load and leave this out."
        raise InputError(Problem("next_load", message, remedy))
    return given.with_net_kw(given.net_kw)


def _days(load: Load) -> str:
    return f"{len(load) * load.step_hours / 24:,.0f} days"


def _run_through(case: Case, later: Load, inputs: QuoteInputs | None) -> BacktestYear:
    offer, year = quote(case, inputs), case.year()
    change = later.import_kwh / year.import_kwh - 1 if year.import_kwh else None
    days = _first_day(year), _first_day(later)
    unserved = BacktestYear(*days, offer, later.net_kw, None, None, change, offer.warnings)
    if offer.system is None:
        return unserved
    run = run_system(offer.system, later)
    return replace(
        unserved,
        grid_kw=run.grid_kw,
        earned_saving=run.earnings.total,
        earned_npv=run.npv,
        warnings=(*offer.warnings, *_warnings_of_the_later_year(case, later, run)),
    )


def _warnings_of_the_later_year(case: Case, later: Load, run: LaterYear) -> Iterator[str]:
    if not run.has_its_own_sun:
        yield (
            f"The solar data is not known to be the sunshine of the year from {_first_day(later)}. "
            "So this tests a change of load, and not a dull year."
        )
    if later.metered_share < 0.99:
        yield f"{_metered(later)} What the battery earned there is partly on filled readings."
    prices = case.tariff.price_series
    if prices is not None and (note := aligned_prices(prices, later).note):
        yield f"The year from {_first_day(later)} was not billed at its own prices alone. {note}"
    for charge in case.tariff.coincident_charges:
        hours, _ = own_and_other_hours(case.tariff, charge, later)
        if any(hour.is_moved for hour in hours):
            yield (
                f"The year from {_first_day(later)} was billed on another year's hours of "
                f'"{charge.name}". Add its own to the Coincident-peak hours table.'
            )
        if hours:
            yield (
                f'What was earned on "{charge.name}" assumes, as the quote does, that '
                f"{charge.share_caught:.0%} of its hours are caught. A backtest cannot check that."
            )
    if run.breaks_limit:
        yield (
            f"Import passed its limit in the year from {_first_day(later)}, even with the battery. "
            "No cost is counted for that."
        )


def run_system(system: QuotedSystem, later: Load) -> LaterYear:
    """Run the battery, and any array, as new through a later year."""
    from peakbook.control.design import Design, Setting
    from peakbook.realism.earnings import bare_bill, earned, npvs_of, solar_npv_of
    from peakbook.realism.expectation import controller_of
    from peakbook.realism.solar_years import solar_earned

    design = Design(system.case, system.sizing)
    year = in_demand_windows(design.tariff, later.averaged(FINEST_STEP_SECONDS))
    if year.step_seconds != design.year.step_seconds:
        message = (
            f"Its steps are of {later.step_seconds / 60:g} minutes, and those of the year that was "
            f"quoted {design.year.step_seconds / 60:g}. Their peaks cannot be compared."
        )
        raise InputError(Problem("next_load", message, "Give both years in the same steps."))
    setting = Setting(design, year)
    controller = controller_of(system.tuned.controller_kind, design, setting)
    run = controller.run(year.net_kw, system.tuned.margins)
    battery = earned(design, setting, year, bare_bill(design, setting, year), run)
    solar, relief_kw = solar_earned(design, setting, year), run.battery_kw
    if design.can_curtail:
        grid_kw = setting.grid_kw(year.net_kw, run.battery_kw, system.sizing.after.scheme)
        relief_kw = year.net_kw - grid_kw
    if len(year) != len(later):
        relief_kw = relief_kw[np.cumsum(opens_a_window(later.starts, year.step_seconds)) - 1]
    battery_npv = float(npvs_of(design, [battery], system.tuned.kept_with_age)[0])
    return LaterYear(
        grid_kw=later.net_kw - relief_kw,
        earnings=Earnings(*np.add(battery.earnings, solar.earnings).tolist()),
        npv=battery_npv + solar_npv_of(design, solar),
        breaks_limit=battery.breaks_limit,
        has_its_own_sun=setting.site_yield.is_of_the_metered_year,
    )
