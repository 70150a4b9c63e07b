"""The tariff: its inputs, once they are known to agree with each other."""

from typing import Self

from pydantic import model_validator

from peakbook.parameters import Conflict
from peakbook.tariff.inputs import TariffInputs
from peakbook.tariff.validation import faults_of


class Tariff(TariffInputs):
    """What a site pays for its power. The single prices and the rows of the tables add up."""

    @model_validator(mode="after")
    def _check_tables(self) -> Self:
        if faults := faults_of(self):
            raise Conflict(*faults)
        return self
