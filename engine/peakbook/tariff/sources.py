"""Where tariffs come from: a preset, or a file from the OpenEI Utility Rate Database."""

import os
from pathlib import Path

from peakbook.errors import InputError, Problem, Problems
from peakbook.presets import preset_names, read_preset
from peakbook.runtime.frames import Frame
from peakbook.tariff.model import Tariff
from peakbook.tariff.price_reader import PriceOptions, read_prices
from peakbook.tariff.price_series import PriceSeries

PRESET_FOLDER = "tariffs"
_WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xlsb", ".xls", ".ods")


def tariff_presets() -> list[str]:
    return preset_names(PRESET_FOLDER)


def names_a_workbook(source: str | os.PathLike[str]) -> bool:
    return Path(source).suffix.casefold() in _WORKBOOK_ENDINGS


def load_tariff(
    source: str | os.PathLike[str] = "flat",
    prices: "str | os.PathLike[str] | Frame | None" = None,
    price_options: PriceOptions | None = None,
) -> Tariff:
    """A preset or a tariff of the OpenEI Utility Rate Database (URDB), with optional prices.

    Parameters
    ----------
    source : str or os.PathLike, default "flat"
        The name of a preset, or the path of a URDB tariff in JSON. For a workbook's tariff, call
        `peakbook_sheets.tariff_of_workbook`.
    prices : str, os.PathLike, pandas.Series or pandas.DataFrame, optional
        A price series, which is paid on top of the tariff's own prices. Its unit comes from its
        heading or name, such as "EUR/MWh", or from `price_options`.
    price_options : PriceOptions, optional
        What the price series does not say of itself.

    Returns
    -------
    Tariff
        Whatever a URDB tariff holds that is not modelled is listed in its `tariff_warnings`.

    Raises
    ------
    InputError
        If there is no such preset, or if the tariff or the prices cannot be read.
    """
    problems = Problems()
    with problems.gathering():
        tariff = _preset_or_urdb(source)
    with problems.gathering():
        series = None if prices is None else read_prices(prices, price_options)
    problems.raise_if_any()
    return tariff if series is None else with_series(tariff, series)


def with_series(tariff: Tariff, series: PriceSeries) -> Tariff:
    """The tariff with a price series. A tariff that names no currency takes that of the series."""
    currency = tariff.tariff_currency or series.currency
    return tariff.changed(price_series=series, tariff_currency=currency)


def _preset_or_urdb(source: str | os.PathLike[str]) -> Tariff:
    name, path = os.fspath(source), Path(source)
    if names_a_workbook(path):
        remedy = (
            "For the tariff of a Peakbook workbook, call peakbook_sheets.tariff_of_workbook(path). "
            "For a file of hourly prices, give prices=path."
        )
        raise InputError(Problem(name, "load_tariff reads no tariff from a workbook.", remedy))
    is_preset = isinstance(source, str) and name.casefold() in tariff_presets()
    if not is_preset and (path.suffix or len(path.parts) > 1 or path.is_file()):
        from peakbook.tariff.urdb.convert import read_urdb

        return read_urdb(path)
    return Tariff.parse(read_preset(PRESET_FOLDER, name), ("tariff",))
