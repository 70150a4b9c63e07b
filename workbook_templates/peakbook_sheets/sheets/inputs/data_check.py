"""What was read from the meter data and what was assumed, for checking against a bill."""

from typing import Any

from peakbook.case import Case, Site, screening_of
from peakbook.load.series import Load
from peakbook.meter.profile import PEAKS_LISTED, Profile
from peakbook_sheets.book.cell_values import as_cell
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study
from peakbook_sheets.kit import style
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import UNDEFINED, Lines
from peakbook_sheets.kit.tables import Column, Table, heat_map
from peakbook_sheets.sheets.inputs import solar_check

_WIDTHS = (19, *[5.6] * 24)
_PAGE_WIDTH = sum(_WIDTHS)
_MOST_DAYS = 3 * 366
_WEEKDAY_AND_DATE = "ddd yyyy-mm-dd"

_HEADLINE = Lines("inspect_headline", look="headline", width=_PAGE_WIDTH)
_WARNINGS = Lines("inspect_warnings", 6, "warning", _PAGE_WIDTH)
_NOTES = Lines("inspect_notes", 12, "text", _PAGE_WIDTH)
# By key: label, number format and unit.
_FIGURES = {
    "start": ("First interval starts", style.DATE_TIME, ""),
    "end": ("Last interval ends", style.DATE_TIME, ""),
    "intervals": ("Intervals", style.WHOLE, ""),
    "step_minutes": ("Interval length", "[<1]0.0000;General", "minutes"),
    "import_kwh": ("Import", style.WHOLE, "kWh"),
    "export_kwh": ("Export", style.WHOLE, "kWh"),
    "peak_kw": ("Peak import", style.ONE_PLACE, "kW"),
    "mean_kw": ("Mean import", style.ONE_PLACE, "kW"),
    "year_import_kwh": ("Import in the year that is billed", style.WHOLE, "kWh"),
    "full_load_hours": ("Full-load hours of that year", style.WHOLE, "kWh ÷ peak kW"),
}
# The hours' narrow columns are merged for the figures, and for the peaks beside them.
_LABEL, _VALUE, _UNIT = (0, 3), (4, 7), (8, 10)
_RANK, _PEAK_START, _PEAK_KW = (13, 14), (15, 20), (21, 24)


class _HeatTable(Table):
    def cell_changes(self, column: Column) -> dict[str, Any]:
        """Shrink the text, so that figures of any size fit the narrow columns."""
        return {"align": "left" if column.key == "day" else "center", "shrink": True}


_HOURS = _HeatTable(
    "inspect_hours",
    Column("day", "Day"),
    *(Column(f"h{hour}", f"{hour} h") for hour in range(24)),
)


def layout(page: Page) -> None:
    page.add(_HEADLINE, _WARNINGS)
    page.skip()
    _lay_out_figures_and_peaks(page)
    page.heading("What was read and assumed")
    page.add(_NOTES)
    page.skip()
    solar_check.layout(page)
    page.heading(
        "Load by day and hour",
        "Mean kW in the hour from each time; export is negative. Shifts and weekends should show "
        "where the site has them.",
    )
    page.sheet.repeat_rows(page.row)
    heat_map(page, page.here(page.row + 1, 1, _MOST_DAYS, 24), "amount")
    page.add(_HOURS)


def _lay_out_figures_and_peaks(page: Page) -> None:
    page.span(page.row, _LABEL[0], _UNIT[1], "As read, before any scaling", "header")
    page.span(
        page.row, _RANK[0], _PEAK_START[1], "Highest peaks (one a day, given ten days)", "header"
    )
    page.span(page.row, *_PEAK_KW, "kW", "header", align="right")
    top = page.row + 1
    for row, (key, (label, number_format, unit)) in enumerate(_FIGURES.items(), top):
        page.span(row, *_LABEL, label, "label")
        page.span(row, *_VALUE, None, "value", num_format=number_format)
        page.span(row, *_UNIT, unit, "unit")
        page.name(f"inspect_{key}", row, _VALUE[0])
    for rank, row in enumerate(range(top, top + PEAKS_LISTED), 1):
        page.span(row, *_RANK, rank, "unit")
        page.span(
            row, *_PEAK_START, None, "label", num_format=f"{_WEEKDAY_AND_DATE} hh:mm", align="left"
        )
        page.span(row, *_PEAK_KW, None, "value", num_format=style.ONE_PLACE)
    page.name("inspect_peak_starts", top, _PEAK_START[0], PEAKS_LISTED)
    page.name("inspect_peaks_kw", top, _PEAK_KW[0], PEAKS_LISTED)
    page.row = top + max(len(_FIGURES), PEAKS_LISTED) + 1


SHEET = Sheet(
    "Data check",
    "What was read from the meter data, and what was assumed. Compare the import and the peak "
    "with a bill.",
    layout,
    widths=_WIDTHS,
    landscape=False,
    key="data_check",
)


def profile_of(load: Load, site: Site) -> Profile:
    """The figures are before any scaling, and the warnings are of the year as it is billed."""
    screening = screening_of(load, site)
    return Profile(screening.unscaled, screening.warnings)


def write(book: Book, profile: Profile) -> None:
    load = profile.load
    _HEADLINE.write(book, profile.headline)
    _WARNINGS.write(book, profile.warnings)
    _NOTES.write(book, profile.notes or "Nothing had to be assumed.")
    figures = profile.to_dict() | {"start": load.starts[0], "end": load.end}
    for key in _FIGURES:
        book.write(
            f"inspect_{key}", [[UNDEFINED if figures[key] is None else as_cell(figures[key])]]
        )
    book.write("inspect_peak_starts", [[as_cell(peak.start)] for peak in profile.peaks])
    book.write("inspect_peaks_kw", [[peak.power_kw] for peak in profile.peaks])
    means_kw = profile.hourly_means_kw[-_MOST_DAYS:]
    means_kw = means_kw.round(0 if load.peak_kw >= 100 else 1 if load.peak_kw >= 1 else 3)
    _HOURS.write(
        book,
        day=[f"{day:%a %Y-%m-%d}" for day in profile.days[-_MOST_DAYS:].tolist()],
        **{f"h{hour}": means_kw[:, hour] for hour in range(24)},
    )


def _write_case(book: Book, case: Case, _: None, profile: Profile) -> None:
    write(book, profile)
    solar_check.write(book, case.solar, case.load)


STUDY = Study(
    (SHEET,),
    run=lambda case, _: profile_of(case.load, case.site),
    write=_write_case,
    to_dict=Profile.to_dict,
    summary=lambda profile: (profile.headline, profile.lines),
    needs_only_load=True,
)
