"""The tariff: its inputs, once they are known to agree with each other."""

from typing import Self

from pydantic import model_validator

from peakbook.parameters import Conflict
from peakbook.tariff.inputs import TariffInputs
from peakbook.tariff.validation import faults_of


class Tariff(TariffInputs):
    """What a site pays for its power.

    The single prices, every table row that applies and the price series all add up. docs/inputs.md
    lists the inputs under "Tariff", and docs/tariffs.md explains them. `load_tariff` gives a preset
    or imports one.

    Attributes
    ----------
    price_series : PriceSeries or None
        Energy prices that change by the interval. A pandas Series or DataFrame may be given for it,
        named with its unit, such as "EUR/MWh". It is read like a price file.
    """

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        if faults := faults_of(self):
            raise Conflict(*faults)
        return self
