"""What the battery does in every interval of the first year."""

from peakbook.case import Case
from peakbook.sizing.result import Sizing
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Check
from peakbook_sheets.kit import style
from peakbook_sheets.kit.charts import Chart, Charts, ChartSeries
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.sheets.size.chart_data import DAILY, HEALTH, share_of_capacity

_INTERVALS = Table(
    "dispatch_intervals",
    Column("start", "Interval start", style.DATE_TIME),
    Column("load", "Load", style.ONE_PLACE, "kW"),
    Column("battery", "From the battery", style.ONE_PLACE, "kW"),
    Column("grid", "From the grid", style.ONE_PLACE, "kW"),
    Column("threshold", "Threshold", style.ONE_PLACE, "kW"),
    Column("stored", "Stored at the end", style.ONE_PLACE, "kWh"),
    Column("charge", "State of charge", style.PERCENT),
    freeze=True,
)
_C_RATE = Chart(
    "column",
    "Highest C-rate of each day",
    DAILY["day"],
    [ChartSeries(DAILY["c_rate"], colour=style.TEAL, options={"gap": 0})],
    y_title="kW per kWh of capacity",
    x_axis={"date_axis": True, "num_format": "mmm", "major_unit": 1, "major_unit_type": "months"},
    y_axis={"num_format": "0.0#"},
)
_HEALTH = Chart(
    "line",
    "State of health",
    HEALTH["year"],
    [ChartSeries(HEALTH["health"])],
    x_title="Years in service",
    y_axis={"num_format": "0%", "min": 0, "max": 1.05, "major_unit": 0.2},
)
_NO_BATTERY = Lines("dispatch_no_battery", look="warning")
_NET_IMPORT = "dispatch_net_import_kwh"
_PRINTED_ROWS = 38
CHECKS = (
    Check(
        "Energy balances: the load less the battery, against the kWh billed",
        _NET_IMPORT,
        "size_net_import_kwh",
    ),
)


def layout(page: Page) -> None:
    page.add(_NO_BATTERY)
    load, battery = (f"SUM({_INTERVALS.reference(key)})" for key in ("load", "battery"))
    page.span(page.row, 0, 2, "Load less battery over the year, kWh", "label")
    page.put(page.row, 3, f"=({load}-{battery})*size_step_hours", "value", num_format=style.WHOLE)
    page.name(_NET_IMPORT, page.row, 3)
    page.skip()
    page.add(_INTERVALS)
    top, beside = page.canvas.places[_INTERVALS["start"]].row, len(_INTERVALS.columns) + 1
    Charts(_C_RATE, height=280).place(page, top, beside, page.last_column)
    Charts(_HEALTH, height=280).place(page, top + 15, beside, page.last_column)
    page.sheet.print_area(0, 0, _PRINTED_ROWS, page.last_column)


SHEET = Sheet(
    "Dispatch",
    "The first year, interval by interval. Charging is negative. Only the first page prints.",
    layout,
    widths=(18, 11, 12, 13, 12, 16, 15, 3, 25, 25, 25),
    key="dispatch",
)


def write(book: Book, case: Case, sizing: Sizing) -> None:
    dispatch = sizing.dispatch
    empty = "No battery is bought, so the charts have nothing to show."
    _NO_BATTERY.write(book, [] if sizing.has_battery else empty)
    _INTERVALS.write(
        book,
        start=dispatch.starts,
        load=dispatch.load_kw,
        battery=dispatch.battery_kw,
        grid=dispatch.grid_kw,
        threshold=dispatch.threshold_kw,
        stored=dispatch.stored_kwh,
        charge=share_of_capacity(dispatch.stored_kwh, sizing),
    )
    net_kwh = float((dispatch.load_kw - dispatch.battery_kw).sum()) * dispatch.step_hours
    book.cache(_NET_IMPORT, [[net_kwh]])
