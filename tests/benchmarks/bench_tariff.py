"""The bill calculator and the compiler, on a 15-minute year under a time-of-use tariff."""

from functools import partial

from benchmarks.cases import DATA, steel_monthly
from benchmarks.report import Row, timed
from peakbook.tariff.billing.calculator import bill
from peakbook.tariff.compile.variants import charges_for
from peakbook.tariff.sources import load_tariff


def measure(full_solve_seconds):
    year, tariff = steel_monthly().year(), load_tariff(DATA / "tariffs" / "pge_e19_secondary.json")
    rows = []
    for what, work in (("A year's bill", bill), ("The optimiser's terms", charges_for)):
        seconds, _ = timed(partial(work, tariff, year), repeats=51)
        ratio = full_solve_seconds / seconds
        rows.append(Row(f"{what} on PG&E E-19", seconds, ratio, "in one full solve", "", True))
    return rows
