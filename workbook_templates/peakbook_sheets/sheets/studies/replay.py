"""What the battery saves under a controller that sees only the past."""

import numpy as np

from peakbook.case import Case
from peakbook.realism.inputs import ReplayInputs
from peakbook.studies.replay.result import Replay
from peakbook_sheets.book.port import Book
from peakbook_sheets.declarations import Study, SummaryLine
from peakbook_sheets.kit import style
from peakbook_sheets.kit.charts import Chart, Charts, ChartSeries
from peakbook_sheets.kit.inputs import Inputs
from peakbook_sheets.kit.page import Page, Sheet
from peakbook_sheets.kit.results import Figure, Figures, Lines
from peakbook_sheets.kit.tables import Column, Table
from peakbook_sheets.words.replay import named_policies, summary

_MONEY, _A_YEAR = "{currency}", "{currency}/year"
_SIGNED_PERCENT = "+0%;-0%;0%"
_CHANCES = np.linspace(0.05, 0.95, 19)
_HEADLINE = Lines("replay_headline", look="headline", width=140)
_WARNINGS = Lines("replay_warnings", 8, "warning", width=140)
_FIGURES = Figures(
    "replay",
    Figure("energy_kwh", "Capacity", style.ONE_PLACE, "kWh"),
    Figure("power_kw", "Power", style.ONE_PLACE, "kW"),
    Figure("ideal_saving", "Ideal saving", style.MONEY, _A_YEAR, "Knowing the year in advance."),
    Figure("median_saving", "Saving in a median year", style.MONEY, _A_YEAR, bold=True),
    Figure("p90_saving", "Saving beaten nine years in ten", style.MONEY, _A_YEAR),
    Figure("share_kept", "Share of the ideal in a median year", style.PERCENT),
    Figure("ideal_npv", "NPV of the ideal saving", style.MONEY, _MONEY),
    Figure("median_npv", "NPV of the median saving", style.MONEY, _MONEY, bold=True),
    Figure(
        "p90_npv",
        "NPV of the saving beaten nine in ten",
        style.MONEY,
        _MONEY,
        "If every year were that poor.",
    ),
    Figure("expected_npv", "Expected NPV", style.MONEY, _MONEY, "The mean over all the years."),
    Figure("median_payback_years", "Payback at the median saving", style.ONE_PLACE, "years"),
    Figure(
        "miss_chance",
        "Chance of missing a threshold",
        style.PERCENT,
        note="In a year. With a threshold for each month, a miss costs that month's part only.",
    ),
    Figure(
        "new_peak_chance",
        "Years with a new highest peak",
        style.PERCENT,
        note="Above the metered one. With no growth, under a half means too little noise.",
    ),
)
_POLICIES = Table(
    "replay_policies",
    Column("name", "Settings"),
    Column("threshold_margin", "Margin on thresholds", _SIGNED_PERCENT),
    Column("reserve_margin", "Margin on reserve", _SIGNED_PERCENT),
    Column("energy_kwh", "Capacity", style.ONE_PLACE, "kWh"),
    Column("median_saving", "Median saving", style.MONEY, _A_YEAR),
    Column("p90_saving", "Beaten nine years in ten", style.MONEY, _A_YEAR),
    Column("expected_npv", "Expected NPV", style.MONEY, _MONEY),
    Column("expected_npv_error", "Sampling error", "±#,##0", _MONEY),
    Column("share_of_thresholds_missed", "Thresholds missed", "0%"),
    rows=3,
)
_METERED = Table(
    "replay_metered",
    Column("name", "Year"),
    Column("peak_kw", "Peak with no battery", style.ONE_PLACE, "kW"),
    Column("saving_as_optimised", "Saving with no margins", style.MONEY, _A_YEAR),
    Column("share_as_optimised", "Share of ideal", "0%"),
    Column("saving_tuned", "Saving with margins", style.MONEY, _A_YEAR),
    Column("share_tuned", "Share with margins", "0%"),
    Column("held", "Thresholds held", "@"),
)
_BEATEN = Table(
    "replay_beaten",
    Column("chance", "Chance of saving more", "0%"),
    Column("ideal", "Ideal", style.MONEY),
    Column("as_optimised", "No margins", style.MONEY),
    Column("tuned", "With margins", style.MONEY),
    rows=len(_CHANCES),
)
_CURVE = Table(
    "replay_curve",
    Column("margin", "Margin", _SIGNED_PERCENT),
    Column("npv", "Expected NPV", style.MONEY),
    first_column=5,
)
_CHARTS = Charts(
    Chart(
        "scatter",
        "How often a saving is beaten",
        _BEATEN["chance"],
        [
            ChartSeries(_BEATEN["ideal"], colour=style.GREY, dashed=True),
            ChartSeries(_BEATEN["as_optimised"], colour=style.ORANGE),
            ChartSeries(_BEATEN["tuned"], colour=style.NAVY),
        ],
        x_title="Share of years that save more",
        y_title="{currency} a year",
        x_axis={"num_format": "0%", "min": 0, "max": 1},
    ),
    Chart(
        "scatter",
        "What the margin is worth, on the tuning years",
        _CURVE["margin"],
        [ChartSeries(_CURVE["npv"])],
        x_title="Margin on thresholds",
        y_title="Expected NPV, {currency}",
        x_axis={"num_format": _SIGNED_PERCENT},
        y_axis={"label_position": "low"},
    ),
)


def _layout(page: Page) -> None:
    page.add(_HEADLINE, _WARNINGS)
    page.heading("The years to come")
    page.add(Inputs(ReplayInputs))
    page.heading("The battery of the Summary, with its best margins")
    page.add(_FIGURES)
    page.sheet.set_h_pagebreaks([page.row])
    page.add(_CHARTS)
    page.heading(
        "Margins", "They are chosen on one set of drawn years, and reported here on another."
    )
    page.add(_POLICIES)
    page.heading(
        "Metered years",
        "The thresholds were made for the first of these, so it flatters the controller.",
    )
    page.add(_METERED)
    page.heading("The charts' figures")
    page.add_side_by_side(_CURVE, _BEATEN)


def _run(case: Case, inputs: ReplayInputs) -> Replay:
    from peakbook.studies.replay.study import replay

    return replay(case, inputs)


def _write(book: Book, case: Case, inputs: ReplayInputs, result: Replay) -> None:
    tuned = result.tuned
    _HEADLINE.write(book, result.headline)
    _WARNINGS.write(book, result.warnings)
    _FIGURES.write(
        book,
        **{key: value for key, value in vars(tuned).items() if key in _FIGURES.figures},
        ideal_saving=result.ideal_saving,
        ideal_npv=result.sizing.npv,
        share_kept=result.share_kept(tuned.median_saving),
        new_peak_chance=result.new_peak_chance,
    )
    _POLICIES.write_rows(
        book, [{"name": name, **each.to_dict()} for name, each in named_policies(result).items()]
    )
    held = {
        (0, 0): "either way",
        (1, 0): "with margins",
        (0, 1): "only without",
        (1, 1): "neither way",
    }
    _METERED.write_rows(
        book,
        [
            vars(year)
            | {
                "share_as_optimised": result.share_kept(year.saving_as_optimised),
                "share_tuned": result.share_kept(year.saving_tuned),
                "held": held[year.missed_as_optimised, year.missed_tuned],
            }
            for year in result.metered_years
        ],
    )
    _BEATEN.write(
        book,
        chance=_CHANCES,
        ideal=np.full(len(_CHANCES), result.ideal_saving),
        as_optimised=result.as_optimised.saving_beaten(_CHANCES),
        tuned=tuned.saving_beaten(_CHANCES),
    )
    margins, npvs = zip(*result.margin_curve, strict=True)
    _CURVE.write(book, margin=margins, npv=npvs)


STUDY = Study(
    (
        Sheet(
            "Controller",
            "The same battery under a controller that sees only the past, over many years drawn "
            "from the site's own days.",
            _layout,
            widths=(34, *[14.0] * 8),
            key="controller",
        ),
    ),
    run=_run,
    write=_write,
    to_dict=Replay.to_dict,
    summary=summary,
    inputs=ReplayInputs,
    after=("size",),
    summary_lines=(
        SummaryLine(
            "Saved with a real controller",
            _FIGURES["median_saving"],
            unit=_A_YEAR,
            note="In a median year, with any service income, at the margins on Controller.",
            note_until_run="The saving above assumes perfect foresight. Press Controller.",
        ),
        SummaryLine("Saved nine years in ten", _FIGURES["p90_saving"], unit=_A_YEAR),
        SummaryLine("Expected NPV with a real controller", _FIGURES["expected_npv"], unit=_MONEY),
    ),
)
