"""Read a price series from a file, from cells or from a frame. Its unit is never guessed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from peakbook.errors import InputError, Problem
from peakbook.meter.options import MeterOptions, OpenChoice, how_to_choose, setting
from peakbook.parameters import Parameters, declarations, parameter
from peakbook.runtime.frames import Frame, is_frame

if TYPE_CHECKING:
    from peakbook.tariff.price_series import PriceSeries

# The lead of every option's path, by which a workbook finds its cell.
SECTION = "prices"
_PER_KWH = {"kWh": 1.0, "MWh": 0.001, "cents/kWh": 0.01}
# A bare "kWh" heads a meter's readings, not prices.
_ENERGY = re.compile(r"(?:/|per|pro|par|por|eur|usd|gbp|chf|cents?|_ct)[\s_]*([km])wh", re.I)
_CENTS = re.compile(
    r"(?:¢|(?<![a-z])(?:c€?|cts?|(?:euro?|us)?[ _]?cents?|p|pence|rp|[öø]re))"
    r"\.?[\s_]*(?:/|per|pro|kwh)",
    re.IGNORECASE,
)
_CURRENCY = re.compile(
    r"€|£|(?<![A-Z])(?:EUR|USD|GBP|CHF|AUD|CAD|CNY|PLN|SEK|NOK|DKK|CZK)(?![A-Z])"
)
_SYMBOLS = {"€": "EUR", "£": "GBP"}


class PriceOptions(Parameters):
    """How to read a price series, where it does not say so itself.

    Leave each option empty unless the reader asks for it, or has assumed wrongly. docs/inputs.md
    lists them under "Prices: reading a price series".
    """

    price_unit: Literal["kWh", "MWh", "cents/kWh"] | None = parameter(
        None, "Prices are per", help="Empty reads it from the column's heading, such as EUR/MWh."
    )
    price_column: str = parameter(
        "", "Price column", help="Its heading or number, where there are several."
    )
    price_stamps: Literal["start", "end"] | None = parameter(
        None, "Price stamps mark the", help="Whether a stamp is its interval's start or its end."
    )
    price_date_order: Literal["dmy", "mdy", "ymd"] | None = parameter(
        None, "Date order of prices", help="For 01/02/2025: dmy is 1 February.", advanced=True
    )
    price_time_zone: str = parameter(
        "",
        "Time zone for prices",
        help="The site's, such as Europe/Berlin. Stamps in UTC are moved to its clock.",
        advanced=True,
    )
    price_decimal: Literal["point", "comma"] | None = parameter(
        None, "Decimal mark of prices", help="Where 1,234 could be either.", advanced=True
    )


def read_prices(
    path_or_rows: "str | PathLike[str] | Sequence[Sequence[Any]] | Frame",
    options: PriceOptions | None = None,
    **place: Any,
) -> "PriceSeries":
    """The prices in a file, in a pandas Series or DataFrame, or in rows under their headings.

    `place` says where rows stand on their sheet, as for `read_series`.
    """
    options = options or PriceOptions()
    if not is_frame(path_or_rows):
        return _read(path_or_rows, options, place)
    from peakbook.meter.formats.frames import remedies_in_python

    with remedies_in_python("load_tariff(prices=data, price_options=PriceOptions({}))"):
        return _read(path_or_rows, options, place)


def _read(path_or_rows: Any, options: PriceOptions, place: dict[str, Any]) -> "PriceSeries":
    from peakbook.meter.reader import read_series
    from peakbook.tariff.price_series import PriceSeries

    passed = {name.removeprefix("price_"): value for name, value in options}
    column = passed.pop("column")
    del passed["unit"]
    try:
        series = read_series(
            path_or_rows, column, MeterOptions.parse(passed), setting=_setting, **place
        )
    except InputError as error:
        raise InputError(*map(_about_prices, error.problems)) from None
    unit = options.price_unit or _unit_in(series.heading)
    if unit is None:
        message = f'The heading "{series.heading}" does not say what the prices are per.'
        remedy = f"Set {_setting('unit')} to kWh, MWh or cents/kWh."
        raise InputError(Problem(series.source, message, remedy, (SECTION, "price_unit")))
    warnings = [f"Prices: {text}" for text in series.warnings]
    if _unit_in(series.heading) not in (None, unit):
        warnings.append(f'The prices are read per {unit}, against the heading "{series.heading}".')
    currency = _CURRENCY.search(series.heading)
    return PriceSeries(
        starts=series.starts,
        step_seconds=series.step_seconds,
        price_per_kwh=(series.values * _PER_KWH[unit]).round(12),
        source=series.source,
        currency=_SYMBOLS.get(currency[0], currency[0]) if currency else "",
        warnings=tuple(warnings),
        time_zone=series.time_zone,
    )


def _setting(meter_option: str) -> str:
    return setting(f"price_{meter_option}", PriceOptions)


def _unit_in(heading: str) -> str | None:
    prefixes = {prefix.casefold() for prefix in _ENERGY.findall(heading)}
    if prefixes == {"k"}:
        return "cents/kWh" if _CENTS.search(heading) else "kWh"
    return "MWh" if prefixes == {"m"} and not _CENTS.search(heading) else None


def _about_prices(problem: Problem) -> Problem:
    """The meter reader's refusal, pointing at the options for prices and not at the meter's."""
    if problem.path[-1:] == ("start",):
        # Prices have no option that stands in for their stamps.
        return replace(problem, remedy="Give each price its date and time.", path=())
    name = f"price_{problem.path[-1]}" if problem.path else ""
    if name not in declarations(PriceOptions):
        return replace(problem, path=())
    if isinstance(problem, OpenChoice):
        problem = replace(problem, remedy=how_to_choose(name, problem.choices, PriceOptions))
    return replace(problem, path=(SECTION, name))
