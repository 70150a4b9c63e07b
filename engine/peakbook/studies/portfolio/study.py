"""Size every site of a folder, today and under a second price scenario, and rank them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from peakbook.case import Case
from peakbook.errors import InputError, Problem
from peakbook.load.series import Load
from peakbook.runtime.parallel import run_each
from peakbook.sizing.result import SizingFigures, warnings_of
from peakbook.studies.portfolio.cluster import size_on_cluster
from peakbook.studies.portfolio.inputs import PortfolioInputs
from peakbook.studies.portfolio.journal import Journal
from peakbook.studies.portfolio.site import SiteJob, SiteResult
from peakbook.studies.sweep.variables import SYSTEM_COST, variable_named, with_values

# What systems and Excel leave in folders, and portfolios written there earlier.
_NO_SITE = re.compile(r"[.~].*|thumbs\.db|desktop\.ini|(.*-)?portfolio(-\d+)?\.xlsx", re.IGNORECASE)
_PAYBACK_EDGES_YEARS = (2, 3, 4, 5, 6, 7, 8, 10)


@dataclass(frozen=True)
class PaybackBand:
    """How many sites pay back in some range of years."""

    label: str
    today: int
    second: int


@dataclass(frozen=True)
class Portfolio:
    """`sites` has the highest NPV first, and the files that could not be sized last."""

    currency: str
    sites: tuple[SiteResult, ...]
    paybacks: tuple[PaybackBand, ...]
    # How many sites an interrupted run had already sized.
    resumed: int
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "currency": self.currency,
            "sites": [site.to_dict() for site in self.sites],
            "paybacks": [vars(band) for band in self.paybacks],
            "resumed": self.resumed,
            "warnings": list(self.warnings),
        }


def size_portfolio(
    case: Case, inputs: PortfolioInputs, *, scheduler: str | None = None
) -> Portfolio:
    """Each file in turn is the case's load. With a `scheduler`, a Dask cluster does the work."""
    folder, paths = _meter_files(inputs.folder)
    today = case.changed(load=Load.empty())
    job = SiteJob(today, _second_scenario(today, inputs), inputs.meter)
    journal = Journal(folder, job, paths)
    done = journal.done()
    waiting = [path for path in paths if path.name not in done]
    if scheduler:
        sites = size_on_cluster(job, waiting, scheduler, journal.add)
    else:
        sites = run_each(job, waiting, "Sizing sites", all_cores=True, on_done=journal.add)
    journal.discard()
    sites = sorted([*done.values(), *sites], key=_rank)
    sized = [(site.today, site.second) for site in sites if site.today and site.second]
    warnings = warnings_of(today for today, _ in sized)
    if failed := len(sites) - len(sized):
        warnings.insert(
            0, f"{failed:,} of {len(sites):,} files could not be sized: see their rows."
        )
    return Portfolio(case.currency, tuple(sites), _payback_bands(sized), len(done), tuple(warnings))


def _meter_files(typed: str) -> tuple[Path, list[Path]]:
    def refusal(message: str) -> InputError:
        remedy = "Name a folder that holds a meter file for each site."
        return InputError(Problem(typed or "folder", message, remedy, ("folder",)))

    if not typed:
        raise refusal("No folder is named.")
    folder = Path(typed.strip('"')).expanduser().resolve()
    try:
        entries = sorted(folder.iterdir())
    except OSError as error:
        raise refusal(f"The folder cannot be read ({error.strerror}).") from None
    paths = [path for path in entries if path.is_file() and not _NO_SITE.fullmatch(path.name)]
    if not paths:
        raise refusal("The folder holds no files. Those in its subfolders are not read.")
    return folder, paths


def _second_scenario(case: Case, inputs: PortfolioInputs) -> Case:
    factors = {
        "demand_price_scale": inputs.second_demand_price_scale * case.tariff.demand_price_scale,
        "energy_price_scale": inputs.second_energy_price_scale * case.tariff.energy_price_scale,
        SYSTEM_COST: inputs.second_system_cost_scale,
    }
    return with_values(case, [(variable_named(case, name), by) for name, by in factors.items()])


def _rank(site: SiteResult) -> tuple[bool, float, float, str]:
    today, second = (round(point.npv, 2) if point else 0 for point in (site.today, site.second))
    return bool(site.reason), -today, -second, site.file


def _payback_bands(sized: list[tuple[SizingFigures, SizingFigures]]) -> tuple[PaybackBand, ...]:
    edges = _PAYBACK_EDGES_YEARS
    labels = [f"{first} to {last}" for first, last in zip((0, *edges), edges, strict=False)]
    labels += [f"over {edges[-1]}", "none pays"]
    counts = np.zeros((len(labels), 2), dtype=int)
    for points in sized:
        for scenario, point in enumerate(points):
            years = point.payback_years
            counts[-1 if years is None else np.searchsorted(edges, years), scenario] += 1
    return tuple(
        PaybackBand(label, *row) for label, row in zip(labels, counts.tolist(), strict=True)
    )
