"""A synthetic pickling line under the tariff, modules and finance of Peláez et al."""

from peakbook.case import Case, Site
from peakbook.finance.assumptions import Finance
from peakbook.hybrid.inputs import HybridInputs
from peakbook.hybrid.process.synthetic import process_load
from peakbook.storage.technology import Technology
from peakbook.tariff.sources import load_tariff
from peakbook_sheets.declarations import Example


def example(process: str = "pickling", seconds: int = 14_400) -> Example:
    case = Case(
        load=process_load(process, seconds=seconds),
        tariff=load_tariff("pelaez"),
        technologies=(Technology.preset("generic"),),
        site=Site(site_name=f"Example steel works, {process} (synthetic)"),
        finance=Finance(discount_rate=0.01),
    )
    return Example(case, {"hybrid": HybridInputs()}, study="hybrid")
