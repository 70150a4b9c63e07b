"""Cell functions about a site as it is: its load, its bill, and what it takes to cap its peak."""

from peakbook.case import screening_of
from peakbook.errors import ImpossibleError
from peakbook.meter.profile import Profile
from peakbook.sizing.size import required_kwh
from peakbook.studies.bill import bill
from peakbook_addin.functions import samples
from peakbook_addin.functions.arguments import OMITTED, Cells
from peakbook_addin.functions.case_arguments import (
    LOAD_HELP,
    SETTINGS_HELP,
    TARIFF_HELP,
    TECHNOLOGY_HELP,
    case_of,
    unless_slow,
)
from peakbook_addin.functions.declare import Answer, Undefined, cell_function, table_or_figure

_BILL_FIGURES = "energy demand fixed taxes minimum_top_up total import_kwh export_kwh peak_kw"
_MONTHS = "months"


@cell_function(
    load=LOAD_HELP,
    figure='Optional. One figure of the table, such as "peak_kw", "import_kwh", '
    '"full_load_hours" or "warnings".',
    settings=SETTINGS_HELP,
    examples=[(samples.LOAD,)],
)
def pb_profile(load: Cells, figure: Cells = OMITTED, settings: Cells = OMITTED) -> Answer:
    """The peak, energy and full-load hours of the year that is billed, as a table or one figure."""
    year = case_of(load, settings=settings).year()
    profile = Profile(year).to_dict()
    names = "peak_kw import_kwh export_kwh full_load_hours mean_kw step_minutes start end"
    return table_or_figure({name: profile[name] for name in names.split()}, figure, year.warnings)


@cell_function(
    load=LOAD_HELP,
    tariff=TARIFF_HELP,
    figure='Optional. One figure of the table, such as "total", "demand" or "warnings", or '
    '"months" for a row for each month.',
    settings=SETTINGS_HELP,
    examples=[(samples.LOAD, samples.TARIFF)],
)
def pb_bill(
    load: Cells, tariff: Cells, figure: Cells = OMITTED, settings: Cells = OMITTED
) -> Answer:
    """The yearly bill without a battery, as a table, month by month or as one figure."""
    case = case_of(load, tariff, settings=settings)
    billed, names = bill(case), _BILL_FIGURES.split()
    if figure.text().casefold() == _MONTHS:
        rows = [[month.name, *(getattr(month, name) for name in names)] for month in billed.months]
        return [["month", *names], *rows]
    figures = {name: getattr(billed, name) for name in names}
    return table_or_figure(figures, figure, list(dict.fromkeys(billed.warnings)))


@cell_function(
    load=LOAD_HELP,
    threshold_kw="The highest import to allow, in kW.",
    technology=TECHNOLOGY_HELP,
    settings=SETTINGS_HELP,
    examples=[(samples.LOAD, 250, samples.TECHNOLOGY)],
)
def pb_required_kwh(
    load: Cells, threshold_kw: Cells, technology: Cells, settings: Cells = OMITTED
) -> Answer:
    """The least nominal kWh that hold import to a threshold all year. #N/A if none can."""
    case = case_of(load, technology=technology, settings=settings)
    if len(case.candidates) > 1:
        raise technology.refusal("It has several.", "Give one, or name it in the settings.")
    for name in ("backup_hours", "battery_charges_from_solar_only"):
        if case.setting(name):
            remedy = "Leave it out, or give PB_SIZE the threshold as grid_limit_kw."
            raise settings.refusal(f"This function cannot count {name}.", remedy)
    screening_of(case.load, case.site).refuse_unless_a_site()
    sizing = case.year(), threshold_kw.number(), case.candidates[0], case.rules.power_kw
    try:
        with unless_slow("Size, with the threshold as its grid connection limit"):
            return required_kwh(*sizing, allow_slow=False)
    except ImpossibleError as error:
        raise Undefined(str(error)) from None
