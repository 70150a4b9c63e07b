"""A range for the best battery and its worth, from twelve monthly bills."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from peakbook.case import Case
from peakbook.errors import ImpossibleError, InputError, Problem, Problems
from peakbook.load.series import Load
from peakbook.runtime import progress
from peakbook.sizing.result import Sizing, SizingFigures, figures_of, warnings_of
from peakbook.studies.estimate.billed_year import BilledYear
from peakbook.studies.estimate.bills import BILLS, read_bills
from peakbook.studies.estimate.inputs import (
    NO_SHAPE,
    EstimateInputs,
    as_inputs,
    has_amounts,
    typed_bills,
)
from peakbook.studies.estimate.made_load import NOT_METERED, USUAL, LoadMaker, habits_for
from peakbook.studies.estimate.real_peaks import ANY_KIND, Constants, fitted_peaks
from peakbook.studies.estimate.result import Estimate, MadeLoadSizing, MatchedMonth
from peakbook.studies.estimate.suspect_peaks import screened
from peakbook.studies.estimate.weeks import SiteKind, exports_materially, week_of_kind, week_of_load
from peakbook.text.words import counted

NO_OFFER = (
    "Not an offer: this is an estimate from monthly bills, on loads that were made up to match "
    "them. It assumes perfect foresight, and a real controller earns less."
)
_AS_METERED = "The other site's own peaks"


def estimate(case: Case, inputs: EstimateInputs) -> Estimate:
    """Estimate the best battery and its NPV from twelve monthly bills, as ranges.

    A few loads are made that all have the bills' kWh and peaks, and differ in how sharp those
    peaks are and how even the days. Each is sized with perfect foresight, so a real controller
    earns less. The result is never an offer. docs/estimate.md says how often the range held for
    real sites.

    Parameters
    ----------
    case : Case
        The tariff, technologies and assumptions. Its load may be `Load.empty()`: it is used only
        as a shape, and only if `shape_from_load` says so.
    inputs : EstimateInputs
        The bills, and the kind of site or another site's load.

    Returns
    -------
    Estimate
        The NPV, sizes, investment and saving, each with a `low`, a `middle` and a `high`.

    Raises
    ------
    InputError
        With every problem of the bills and the shape. It is an ImpossibleError if no battery can
        meet the case's limits on one of the loads.
    SolveError
        If the solver fails, or the time limit, which the loads share, passes without an answer.
    """
    inputs = with_files_read(inputs)
    year = read_bills(typed_bills(inputs.bills, None))[1]
    year = replace(year, warnings=(*inputs.remarks, *year.warnings))
    shape = case.load if inputs.shape is None and inputs.shape_from_load else inputs.shape
    if shape is not None and not len(shape):
        message, remedy = "The load that is to give the shape is empty.", "Choose a kind of site."
        raise InputError(Problem("shape", message, remedy, ("estimate", "shape_from_load")))
    if shape is not None and exports_materially(shape):
        message = "The site that gives the shape exports power, so the range would be too high."
        remedy = "Give the readings of a site without solar, or only choose a kind of site."
        name = "shape_from_load" if inputs.shape_from_load else "shape_file"
        raise InputError(Problem("shape", message, remedy, ("estimate", name)))
    year, shape = screened(year, shape, case.site.suspect_readings)
    return estimate_year(case, year, inputs.kind, shape, fitted_peaks())


def with_bills_read(inputs: EstimateInputs) -> EstimateInputs:
    """The inputs with a file's bills in their table, and the remarks on how those were read."""
    problems = Problems()
    is_typed = has_amounts(typed_bills(inputs.bills, None))
    if is_typed and inputs.bills_file:
        message, path = "Bills are given both in a file and as numbers.", ("estimate", "bills_file")
        problems.add("bills_file", message, "Clear one of them.", path)
    elif inputs.bills_file:
        from peakbook.studies.estimate.bills_file import bills_of_file

        with _reading(problems, "bills_file"):
            written = bills_of_file(_path(inputs.bills_file), inputs.decimal_mark)
            inputs = inputs.changed(**as_inputs(written, inputs.remarks), bills_file="")
    elif not is_typed:
        remedy = "Type each month's kWh and, if known, its peak. Or name a file of bills."
        problems.add("bills", "There are no bills yet.", remedy, BILLS)
    problems.raise_if_any()
    return inputs


def with_files_read(inputs: EstimateInputs) -> EstimateInputs:
    """The inputs with a file's bills in their table, and a meter file's load as their `shape`."""
    problems, changes = Problems(), dict[str, Any]()
    with problems.gathering():
        inputs = with_bills_read(inputs)
    if inputs.shape_file and inputs.shape_from_load:
        message, remedy = "The shape is given twice: as a file, and as the load.", "Clear one."
        problems.add("shape_file", message, remedy, ("estimate", "shape_file"))
    elif inputs.shape_file and inputs.shape is None:
        from peakbook.meter.reader import read_meter

        with _reading(problems, "shape_file"):
            changes["shape"] = read_meter(_path(inputs.shape_file), inputs.meter)
    elif not (inputs.kind or inputs.shape_from_load) and inputs.shape is None:
        problems.found.append(NO_SHAPE)
    problems.raise_if_any()
    return inputs.changed(**changes) if changes else inputs


def _path(typed: str) -> Path:
    """Windows puts quotation marks round a path that is copied."""
    return Path(typed.strip('"')).expanduser()


@contextmanager
def _reading(problems: Problems, name: str) -> Iterator[None]:
    """Keep a file's problems. Those of no other input belong to the one that names the file."""
    try:
        yield
    except InputError as error:
        problems.found += [replace(e, path=e.path or ("estimate", name)) for e in error.problems]


def estimate_year(
    case: Case, year: BilledYear, kind: SiteKind | None, shape: Load | None, constants: Constants
) -> Estimate:
    """As `estimate`, for bills that are checked already."""
    loads = made_loads(case, year, kind, shape, constants)
    # The bills fix the load's size. The loads share the time limit.
    seconds = case.solving.time_limit_seconds / len(loads)
    as_made = {"annual_kwh": None, "load_scale": 1, "suspect_readings": "ask"}
    unscaled = case.with_settings({**as_made, "time_limit_seconds": seconds})
    sizings = {}
    for count, (name, load) in enumerate(loads.items()):
        progress.report("Sizing loads that match the bills", count / len(loads))
        sizings[name] = _sized(unscaled.changed(load=load), name)
    sized = {
        name: MadeLoadSizing(name, loads[name].peak_kw, each.bill_before, _figures(each))
        for name, each in sizings.items()
    }
    return Estimate(
        case.currency,
        kind,
        None if shape is None else shape.source or "another site's load",
        tuple(sized.values()),
        sized[USUAL.name],
        tuple(_matched(year, list(sizings.values()))),
        (
            NO_OFFER,
            *year.warnings,
            *_cautions(case, year, shape),
            *warnings_of(each.figures for each in sized.values()),
        ),
        case.rules.fixes_capacity_or_power,
        len(case.technologies) > 1 and not case.rules.technology,
    )


def made_loads(
    case: Case, year: BilledYear, kind: SiteKind | None, shape: Load | None, constants: Constants
) -> dict[str, Load]:
    """By name. Another site's load gives the week in place of the kind, and one more load."""
    maker = LoadMaker(year, kind or ANY_KIND, case.tariff, constants)
    if shape is None:
        assert kind
        return {each.name: maker.on_week(week_of_kind(kind), each) for each in habits_for(year)}
    week = week_of_load(shape.year)
    loads = {each.name: maker.on_week(week, each) for each in habits_for(year)}
    if kind:
        # The other site may be unlike this one, so its hours must not lift the low end.
        low = (each for each in habits_for(year) if each.may_earn_least)
        loads |= {f"{each.name} (kind)": maker.on_week(week_of_kind(kind), each) for each in low}
    return loads | {_AS_METERED: maker.on_readings(shape.year)}


def _sized(case: Case, name: str) -> Sizing:
    # Imported here, so that laying out the estimate's sheet does not load the solver.
    from peakbook.sizing.size import size

    try:
        with progress.reporting_to(None):
            return size(case)
    except ImpossibleError as error:
        message = f'These limits cannot be met on the made load "{name}", so there is no range.'
        remedy = "The real load may differ: only its meter file can tell."
        raise ImpossibleError(*error.problems, Problem("", message, remedy)) from None


def _figures(sizing: Sizing) -> SizingFigures:
    others = tuple(each for each in sizing.warnings if each != NOT_METERED)
    return replace(figures_of(sizing), warnings=others)


def _matched(year: BilledYear, sizings: list[Sizing]) -> Iterator[MatchedMonth]:
    """The made figures come from the bills that were worked out, so that they are a real check."""
    for at, month in enumerate(year.months.astype(np.int64) % 12):
        made = [next(m for m in each.before.months if m.month == month) for each in sizings]
        made_kwh = np.array([each.import_kwh for each in made])
        if not np.allclose(made_kwh, year.kwh[at], rtol=1e-9):
            message = f"No load has both the kWh and the peak of {year.labels[at]}."
            raise InputError(Problem("bills", message, "Check them and the demand window.", BILLS))
        yield MatchedMonth(
            year.labels[at],
            float(year.billed_kwh[at]),
            float(year.kwh[at]),
            float(made_kwh[np.abs(made_kwh - year.kwh[at]).argmax()]),
            float(year.peak_kw[at]) if year.has_peak[at] else None,
            min(each.peak_kw for each in made),
            max(each.peak_kw for each in made),
        )


def _cautions(case: Case, year: BilledYear, shape: Load | None) -> Iterator[str]:
    if case.site.annual_kwh is not None or case.site.load_scale != 1:
        yield "The bills give the load's size, so annual_kwh and load_scale are not used."
    if 0 < (unknown := int((~year.has_peak).sum())) < 12:
        yield (
            f"The peak is unknown for {counted(unknown, 'month')}. It is taken to stay below the "
            f"highest that is given, {np.nanmax(year.peak_kw):,.0f} kW, unless more energy is used."
        )
    if shape is not None:
        yield from (f"The shape: {each}" for each in shape.warnings)
        if shape.year.metered_share < 0.9:
            yield f"The shape: only {shape.year.metered_share:.0%} of its year was metered."
    if case.tariff.export_price_per_kwh or case.tariff.is_net_metered:
        yield "The made loads never export. If the site has solar today, a battery may earn more."
    unmeasured = {
        "fixed sizes": case.rules.fixes_capacity_or_power,
        "new solar": case.solar.is_offered,
        "backup": case.rules.backup_hours > 0,
        "a grid connection limit": case.tariff.grid_limit_kw is not None,
        "a price series": case.tariff.price_series is not None,
        "coincident-peak charges": bool(case.tariff.coincident_charges),
        "reduced network charges": bool(case.tariff.reductions),
    }
    if named := [name for name, applies in unmeasured.items() if applies]:
        yield f"How often the range holds was not measured with {' or '.join(named)}."
