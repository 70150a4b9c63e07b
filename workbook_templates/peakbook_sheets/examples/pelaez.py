"""Three synthetic steel processes, under the tariff, modules and finance of Peláez et al."""

from peakbook.case import Case, Site
from peakbook.finance.assumptions import Finance
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.process.synthetic import process_load
from peakbook.storage.technology import Technology
from peakbook.tariff.sources import load_tariff
from peakbook_sheets.declarations import Example


def example() -> Example:
    return _steel_works("pickling", seconds=14_400)


def galvanising() -> Example:
    return _steel_works("galvanising", seconds=3600)


def rolling_mill() -> Example:
    return _steel_works("rolling mill", seconds=3600)


def _steel_works(process: str, seconds: int) -> Example:
    case = Case(
        load=process_load(process, seconds=seconds),
        tariff=load_tariff("pelaez"),
        technologies=(Technology.preset("generic"),),
        site=Site(site_name=f"Example steel works, {process} (synthetic)"),
        finance=Finance(discount_rate=0.01),
    )
    return Example(case, {"hybrid": HybridInputs()}, study="hybrid")
