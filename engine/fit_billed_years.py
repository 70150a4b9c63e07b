"""Fit peakbook/studies/estimate/real_peaks.toml again, and show how often the range holds.

    python engine/fit_billed_years.py FOLDER [--write] [--cache FILE.json] [--trial NAME]...

FOLDER holds `years/`, as fit_real_years.py reads it, and `loads/` with a meter file for each
further site. Each site's bills are made from its readings. It is then estimated with constants that
were fitted without it, and the range is set against the ideal NPV of those readings.
"""

import argparse
import json
import tomllib
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import t as student

import peakbook
from fit_real_years import TARIFFS, years_of
from peakbook.arrays import Floats
from peakbook.load.intervals import weekday_of
from peakbook.studies.estimate import real_peaks
from peakbook.studies.estimate.billed_year import BilledYear
from peakbook.studies.estimate.real_peaks import ANY_KIND, SHARPNESS_HOURS, Constants
from peakbook.studies.estimate.study import estimate_year
from peakbook.studies.estimate.weeks import exports_materially

CONSTANTS = Path(real_peaks.__file__).with_suffix(".toml")
# The share of real sites that each end of the range leaves out. Two of them make less than the one
# in five that is allowed, since other sites than these will be estimated.
TAIL = 0.04
# Set by hand. Over twelve peaks, a made load earns more than a real one that is as sharp.
LOW_END_WIDENING = 1.55
FOLDS = 8
_LEAST_SHARPNESS = 0.003
# Of one site, only a shape of 1,000 kWh a year was published.
_SCALED_BELOW_KW, _SCALED_BY = 1, 1000


def _battery(per_kwh: float, per_kw: float) -> dict[str, float]:
    return {"energy_cost_per_kwh": per_kwh, "power_cost_per_kw": per_kw}


# No constant is fitted to a price. What is set by hand was set with the first five in view.
CASES: dict[str, tuple[dict[str, Any] | str, dict[str, float]]] = {
    "monthly": (TARIFFS["monthly"], {}),
    "yearly": (TARIFFS["yearly"], {}),
    "time of use": (TARIFFS["time of use"], {}),
    "energy": (TARIFFS["energy"], {}),
    "monthly, dear": (TARIFFS["monthly"], _battery(550, 400)),
    "yearly, cheap": (TARIFFS["yearly"], _battery(130, 120)),
    "PG&E E-19": ("tariffs/pge_e19_secondary.json", _battery(400, 300)),
    "monthly, fixed cost": (TARIFFS["monthly"], {"fixed_cost": 10_000}),
}


class Trial(NamedTuple):
    """What the estimate is told, and what its constants were fitted without."""

    peaks: str = "all"
    shape: str = "kind"
    without: str = "site"
    is_hourly: bool = False


TRIALS = {
    "peaks": Trial(),
    "no peaks": Trial("none"),
    "peaks, file": Trial(shape="any file"),
    "no peaks, file": Trial("none", "any file"),
    "peaks, file and kind": Trial(shape="file and kind"),
    "no peaks, file and kind": Trial("none", "file and kind"),
    "half the peaks": Trial("half"),
    "highest peak": Trial("highest"),
    "peaks, rough kind": Trial(shape="rough kind"),
    "no peaks, rough kind": Trial("none", "rough kind"),
    "peaks, hourly": Trial(is_hourly=True),
    "peaks, new source": Trial(without="source"),
    "no peaks, new source": Trial("none", without="source"),
}


@dataclass(frozen=True, eq=False)
class RealYear:
    site: str
    source: str
    load: peakbook.Load

    @cached_property
    def months(self) -> list[Floats]:
        first = self.load.month[0]
        return [self.load.import_kw[self.load.month == (first + n) % 12] for n in range(12)]

    @cached_property
    def bills(self) -> BilledYear:
        kwh = np.array([each.sum() for each in self.months]) * self.load.step_hours
        peak_kw = np.array([each.max() for each in self.months])
        return BilledYear(
            self.load.starts[0].astype("datetime64[M]"), kwh, peak_kw, ("",) * 12, kwh
        )

    @cached_property
    def kind(self) -> str:
        """What its owner would answer, if asked whether it works at night and in the evening."""
        hour = self.load.starts.astype(np.int64) % 86400 // 3600
        on_weekdays = weekday_of(self.load.starts) < 5
        night, day, evening = (
            self.load.import_kw[on_weekdays & (hour >= first) & (hour < last)].mean()
            for first, last in ((0, 5), (9, 17), (18, 22))
        )
        if night > 2 / 3 * day:
            return "round-the-clock"
        if self.source == "cambridge":
            return "office"
        return "two-shift" if evening > day / 2 else "one-shift"

    @property
    def rough_kind(self) -> str:
        """What somebody would pick who knows only whether it is a university building."""
        return "office" if self.source == "cambridge" else "two-shift"

    def sharpness(self, hours: int) -> Floats:
        """Halfway between hours in a row and any hours of one day: a battery partly refills."""
        a_day = 86400 // self.load.step_seconds
        count, found = hours * a_day // 24, []
        for kw in self.months:
            in_a_row = np.convolve(kw, np.ones(count) / count, "valid").max()
            days = np.sort(kw[: len(kw) // a_day * a_day].reshape(-1, a_day))
            found.append(1 - (in_a_row + days[:, -count:].mean(axis=1).max()) / 2 / kw.max())
        return np.maximum(found, _LEAST_SHARPNESS)

    @cached_property
    def table(self) -> pd.DataFrame:
        bills = self.bills
        excess = real_peaks.excess_of(bills.peak_kw, bills.mean_kw)
        level, unevenness = real_peaks.height_terms(bills.mean_kw).T
        return pd.DataFrame(
            {
                "year": f"{self.site} {bills.first_month}",
                "site": self.site,
                "is_hourly": self.load.step_seconds >= 3600,
                "kind": self.kind,
                "rough_kind": self.rough_kind,
                "peak_kw": bills.peak_kw,
                "excess": excess,
                "scatter": real_peaks.scatter_of(excess),
                "level": level,
                "unevenness": unevenness,
                "sharpness": self.sharpness(SHARPNESS_HOURS),
                "at_half": self.sharpness(SHARPNESS_HOURS // 2),
                "at_double": self.sharpness(SHARPNESS_HOURS * 2),
            }
        )


def real_years(folder: Path) -> list[RealYear]:
    found = {}
    for pair in pd.read_csv(folder / "years" / "index.csv").to_dict("records"):
        for load in years_of(folder / "years", pair):
            found[pair["site"], load.starts[0]] = RealYear(pair["site"], pair["source"], load)
    for path in sorted((folder / "loads").iterdir()):
        load = peakbook.read_meter(path).year
        load = load.scaled(_SCALED_BY) if load.peak_kw < _SCALED_BELOW_KW else load
        found[path.stem, load.starts[0]] = RealYear(path.stem, "other", load)
    return list(found.values())


def _fit(terms: Any, values: Any, weights: Any) -> Floats:
    root = np.sqrt(np.asarray(weights))
    return np.linalg.lstsq(np.asarray(terms, float) * root[:, None], values * root, rcond=None)[0]


def _ends(misses: Any, weights: Any, widening: float = 1) -> dict[str, float]:
    low, high = np.quantile(misses, (TAIL, 1 - TAIL), weights=weights, method="inverted_cdf")
    return {"below": -low * widening, "above": high}


def _sharpness_of(months: pd.DataFrame) -> dict[str, Any]:
    terms = np.vstack(
        [
            real_peaks.sharpness_terms(year.excess.to_numpy(), year.scatter.iloc[0])
            for _, year in months.groupby("year", sort=False)
        ]
    )
    slopes = _fit(terms, np.log(months.sharpness), months.weight)
    months = months.assign(
        found=months.sharpness * months.peak_kw, expected=np.exp(terms @ slopes) * months.peak_kw
    )
    years = months.groupby("year")[["found", "expected", "weight"]].sum()
    highest = months.loc[months.groupby("year").peak_kw.idxmax()]
    by_year = months.groupby("year")
    return {
        "slopes": slopes,
        "year": _ends(np.log(years.found / years.expected), years.weight, LOW_END_WIDENING),
        "highest_month": _ends(np.log(highest.found / highest.expected), highest.weight),
        "scatter_per_excess": (by_year.scatter.first() / by_year.excess.median()).median(),
    }


def _height_of(months: pd.DataFrame) -> dict[str, Any]:
    # A site also counts under the kind that a careless user would pick for it.
    rough = months[months.kind != months.rough_kind].assign(kind=lambda each: each.rough_kind)
    rows = pd.concat([months, rough.assign(weight=rough.weight / 2)], ignore_index=True)
    terms = pd.concat([rows[["level", "unevenness"]], pd.get_dummies(rows.kind)], axis=1)
    slopes = _fit(terms, np.log(rows.excess), rows.weight)[:2]
    rows["rest"] = np.log(rows.excess) - rows[["level", "unevenness"]] @ slopes
    kinds = {}
    for kind, alike in [*rows.groupby("kind"), (ANY_KIND, rows[: len(months)])]:
        years = alike.groupby("year").agg({"rest": "mean", "weight": "sum"})
        mean = np.average(years.rest, weights=years.weight)
        deviation = np.sqrt(np.average((years.rest - mean) ** 2, weights=years.weight))
        # Student's t, since a kind has too few sites to show its own tails.
        if (count := alike.site.nunique()) > 3:
            widening = student.ppf(1 - TAIL, count - 1) * np.sqrt((count + 1) / (count - 1))
            kinds[kind] = {"constant": mean, "spread": widening * deviation}
    by_year = rows[: len(months)].groupby("year").rest
    return {
        "slopes": slopes,
        "months_worth": by_year.var().mean() / by_year.mean().var(),
        "kinds": kinds,
    }


def constants_text(years: list[RealYear]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {written(v)}" for key, v in value.items()) + " }"
        return f"[{', '.join(map(written, value))}]" if np.ndim(value) else f"{value:.3f}"

    months = pd.concat([each.table for each in years], ignore_index=True)
    # Each site counts once, and the few with quarter hours as much as all the hourly ones.
    months["weight"] = 1 / (
        months.groupby("site").site.transform("size")
        * months.groupby("is_hourly").site.transform("nunique")
    )
    means = months.groupby("year")[["sharpness", "at_half", "at_double", "weight"]].mean()
    terms = np.column_stack([np.ones(len(means)), np.log(means.sharpness)])
    roundness = _fit(terms, np.log(means.at_double / means.at_half) / np.log(4), means.weight)
    height = _height_of(months)
    kinds = height.pop("kinds")
    lines = [
        f"# Written by fit_billed_years.py, from {len(years)} years of {months.site.nunique()} "
        "sites. docs/estimate.md names them.",
        "",
        "# A constant, and the slope on the logarithm of the sharpness.",
        f"roundness = {written(roundness)}",
        "",
        "# Its logarithm, from `sharpness_terms`, and how far real sites lie below and above that.",
        "[sharpness]",
        *(f"{key} = {written(value)}" for key, value in _sharpness_of(months).items()),
        "",
        "# The logarithm of the excess, from `height_terms`. A kind is worth so many billed peaks.",
        "[height]",
        *(f"{key} = {written(value)}" for key, value in height.items()),
        "",
        "[height.kinds]",
        *(f"{key} = {written(value)}" for key, value in kinds.items()),
    ]
    return "\n".join([*lines, ""])


def case_of(name: str, load: peakbook.Load, folder: Path, window: int | None) -> peakbook.Case:
    given, battery = CASES[name]
    is_file = isinstance(given, str)
    tariff = peakbook.load_tariff(folder / given) if is_file else peakbook.Tariff(**given)
    technology = peakbook.Technology.preset("generic").changed(**battery)
    tariff = tariff.changed(demand_window_minutes=window)
    return peakbook.Case(load=load, tariff=tariff, technologies=[technology])


def _draw(text: str, count: int) -> int:
    return zlib.crc32(text.encode()) % count


def fold_of(year: RealYear) -> int:
    return _draw(year.site, FOLDS)


def one_year_a_site(years: list[RealYear], shift: int = 0) -> list[RealYear]:
    sites: dict[str, list[RealYear]] = {}
    for year in years:
        sites.setdefault(year.site, []).append(year)
    return [own[(_draw(site, 12) + shift) % len(own)] for site, own in sites.items()]


def _told(year: RealYear, trial: Trial, others: list[RealYear]) -> tuple[BilledYear, Any, Any]:
    """The bills, the kind and the other site's load."""
    peak_kw = year.bills.peak_kw
    is_known = {
        "all": True,
        "none": False,
        "half": np.arange(12) % 2 == 0,
        "highest": np.arange(12) == peak_kw.argmax(),
    }[trial.peaks]
    bills = replace(year.bills, peak_kw=np.where(is_known, peak_kw, np.nan))
    if trial.shape in ("kind", "rough kind"):
        return bills, year.kind if trial.shape == "kind" else year.rough_kind, None
    kind = year.kind if trial.shape == "file and kind" else None
    lenders = [each for each in others if each.site != year.site and kind in (None, each.kind)]
    at = _draw(year.site, len(lenders))
    # A load that exports is refused as a shape, so the next one is taken.
    loads = (each.load for each in lenders[at:] + lenders[:at])
    return bills, kind, next(each for each in loads if not exports_materially(each))


def measure(
    years: list[RealYear],
    scored: list[RealYear],
    trial: Trial,
    cases: list[str],
    folder: Path,
    truths: dict[str, list[float]],
) -> Iterator[dict[str, Any]]:
    """`truths` keeps each true NPV and bill, so that a later trial need not size them again."""

    def group_of(year: RealYear) -> object:
        return year.source if trial.without == "source" else fold_of(year)

    fits: dict[object, Constants] = {
        group: tomllib.loads(constants_text([each for each in years if group_of(each) != group]))
        for group in set(map(group_of, scored))
    }
    window = 60 if trial.is_hourly else None
    for year in scored:
        year = replace(year, load=year.load.averaged(3600)) if window else year
        bills, kind, shape = _told(year, trial, years)
        for name in cases:
            case = case_of(name, year.load, folder, window)
            key = f"{year.site} {bills.first_month} {year.load.step_seconds} {name}"
            if key not in truths:
                sizing = peakbook.size(case)
                truths[key] = [sizing.npv, sizing.bill_before]
            npv = estimate_year(case, bills, kind, shape, fits[group_of(year)]).npv
            true, bill = truths[key]
            about = {"site": year.site, "source": year.source, "case": name}
            yield about | npv._asdict() | {"true": true, "bill": bill}


def figures_of(rows: pd.DataFrame) -> "pd.Series[float]":
    """Widths are medians over the sites where a battery pays."""
    holds = (rows.low - 0.5 <= rows.true) & (rows.true <= rows.high + 0.5)
    pays = rows[rows.true > 0.5]
    return pd.Series(
        {
            "sites": len(rows),
            "held": holds.mean(),
            "pays": len(pays),
            "held there": holds[pays.index].mean(),
            "below": (rows.true < rows.low - 0.5).mean(),
            "high/low": (pays.high / pays.low.clip(lower=1e-9)).median(),
            "width/NPV": ((pays.high - pays.low) / pays.true).median(),
            "width/bill": ((pays.high - pays.low) / pays.bill).median(),
            "middle/NPV": (pays.middle / pays.true).median(),
        }
    ).clip(upper=999)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the constants, and stop")
    parser.add_argument("--cache", type=Path, help="keep the true NPVs in this file")
    parser.add_argument("--trial", action="append", choices=TRIALS, help="the default is all")
    parser.add_argument("--case", action="append", choices=CASES, help="the default is all")
    parser.add_argument("--shift", type=int, default=1, help="score another year of each site")
    parser.add_argument("--rows", type=Path, help="add each estimate's figures to this CSV file")
    options = parser.parse_args()
    years = real_years(options.folder)
    if options.write:
        CONSTANTS.write_text(constants_text(years), encoding="utf-8", newline="\n")
        return
    has_cache = options.cache and options.cache.exists()
    truths = json.loads(options.cache.read_text(encoding="utf-8")) if has_cache else {}
    scored, cases = one_year_a_site(years, options.shift), options.case or list(CASES)
    for name in options.trial or TRIALS:
        rows = pd.DataFrame(measure(years, scored, TRIALS[name], cases, options.folder, truths))
        tables = [rows.groupby(by, sort=False).apply(figures_of) for by in ("case", "source")]
        table = pd.concat([*tables, figures_of(rows).to_frame("all").T])
        print(name, table.round(2).to_string(), "", sep="\n", flush=True)
        if options.cache:
            options.cache.write_text(json.dumps(truths), encoding="utf-8")
        if options.rows:
            is_new = not options.rows.exists()
            rows.assign(trial=name).to_csv(options.rows, mode="a", header=is_new, index=False)


if __name__ == "__main__":
    main()
