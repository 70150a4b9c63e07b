"""Seeded random tariffs, and the price of a dispatch by the letter of `Charges`."""

import numpy as np

from peakbook.tariff.model import Tariff
from peakbook.tariff.price_series import PriceSeries
from peakbook.text.times import MONTHS, read_minute, show_minute

# Each adds one kind of charge to a flat energy price.
KINDS = (
    "yearly",
    "monthly",
    "periods",
    "period demand",
    "daily price",
    "rising demand tiers",
    "falling demand tiers",
    "ratchet",
    "contracted",
    "declared",
    "window",
    "export",
    "net metering",
    "series",
    "fixed",
    "minimum",
    "taxes",
    "energy tiers",
    "hours of use",
    "price pairs",
    "atypical use",
    "intensive use",
    "factors",
    "grid limit",
    "nested blocks",
    "rising blocks",
    "blocks by period",
    "negative price",
    "demand credit",
    "coincident peaks",
    "surplus",
)
_EXCLUDES = {"declared": "minimum"}


def random_tariff(rng, year, kinds=None):
    """A tariff with these kinds of charge, or a random few, in proportion to the load."""
    if kinds is None:
        kinds = [kind for kind in KINDS if rng.random() < 0.3]
        kinds = [kind for kind in kinds if _EXCLUDES.get(kind) not in kinds]
    start = int(rng.integers(6, 12))
    values = {
        "energy_price_per_kwh": rng.uniform(0.08, 0.2),
        "more_holidays": [{"date": "1 Jan"}, {"date": "2 May"}],
        "periods": [
            {"name": "day", "days": "working days", "from_time": f"{start}:00", "to_time": "17:00"},
            {
                "name": "evening",
                "from_date": "16 Oct",
                "to_date": "10 Apr",
                "from_time": "17:00",
                "to_time": "21:00",
            },
            {"name": "rest", "only_if_free": True},
        ],
    }
    for kind in kinds:
        for name, value in _inputs_of(kind, rng, year).items():
            values[name] = values.get(name, []) + value if isinstance(value, list) else value
    reducible = {"yearly", "price pairs"} & set(kinds)
    if "reductions" in values and not reducible:
        values.update(_inputs_of("yearly", rng, year))
    if window := values.get("demand_window_minutes"):
        for hour in values.get("coincident_hours", ()):
            start = read_minute(hour["from_time"]) // window * window
            hour.update(from_time=show_minute(start), to_time=show_minute(start + window))
    return Tariff.parse(values)


def _inputs_of(kind, rng, year):
    between, peak_kw, month_kwh = rng.uniform, year.peak_kw, year.import_kwh / 12
    hours, periods = year.import_kwh / peak_kw, ("day", "evening", "rest")

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    def demand(price, **more):
        return {"name": kind, "price_per_kw": price, "per": "month", "network": False, **more}

    def energy(price, **more):
        return {"name": kind, "price_per_kwh": price, **more}

    match kind:
        case "yearly":
            return {"demand_price_per_kw": between(80, 200)}
        case "monthly":
            floor_kw, months = one_of(0, 0.7 * peak_kw), one_of("", "Nov-Mar")
            return {"demand_charges": [demand(between(8, 25), minimum_kw=floor_kw, months=months)]}
        case "periods":
            return {"energy_prices": [energy(between(0, 0.15), period=at) for at in periods]}
        case "period demand":
            yearly = demand(between(30, 90), period="rest", per="year")
            monthly = [demand(between(5, 20), period=at) for at in periods[:2]]
            return {"demand_charges": [*monthly, yearly]}
        case "daily price":
            row = demand(between(0.3, 0.8), per="day", peak_of=one_of("year", "month"))
            return {"demand_charges": [row]}
        case "rising demand tiers" | "falling demand tiers":
            prices = sorted(between(2, 30, 3), reverse=kind.startswith("falling"))
            starts = (0, between(0.3, 0.6) * peak_kw, between(0.7, 0.95) * peak_kw)
            tiers = zip(prices, starts, strict=True)
            rows = [demand(price, from_kw=start, months="Dec-Feb") for price, start in tiers]
            return {"demand_charges": rows}
        case "ratchet":
            row = demand(
                between(8, 25),
                period=one_of("", "evening"),
                ratchet=between(0.7, 1),
                ratchet_lookback_months=one_of(None, 3, 12),
                ratchet_months=one_of("", "Dec-Feb, Jul"),
            )
            earlier = [{"month": at, "peak_kw": between(0.5, 1.1) * peak_kw} for at in MONTHS[8:]]
            return {"demand_charges": [row], "earlier_peaks": one_of([], earlier)}
        case "contracted":
            rows = [
                {"name": at, "period": at, "price_per_kw_year": between(20, 70)} for at in periods
            ]
            rows[1]["minimum_kw"] = one_of(0, 0.9 * peak_kw)
            return {"contracted_capacities": rows, "capacity_margin": between(0, 0.1)}
        case "declared":
            row = {
                "name": kind,
                "price_per_kw": between(8, 20),
                "penalty_per_kw": between(20, 60),
                "tolerance": between(0, 0.1),
                "declared_kw": one_of(None, None, 0.8 * peak_kw),
                "declared_each": one_of("year", "month"),
            }
            return {"declared_demands": [row]}
        case "window":
            return {"demand_window_minutes": year.step_seconds // 60 * 2}
        case "export":
            return {"export_price_per_kwh": between(0, 0.06)}
        case "net metering":
            return {"export_credit": "net metering"}
        case "series":
            prices = between(-0.02, 0.15, len(year))
            return {"price_series": PriceSeries(year.starts.copy(), year.step_seconds, prices)}
        case "fixed":
            rows = [
                {"name": kind, "amount": between(1, 50), "per": one_of("day", "month", "year")},
                {"name": "transformer", "kind": "per kVA", "amount": between(0, 2), "per": "month"},
            ]
            return {"fixed_charges": rows, "transformer_kva": 2 * peak_kw}
        case "minimum":
            per, months = one_of(("day", 1 / 30), ("month", 1), ("year", 12))
            amount = between(0.15, 0.3) * month_kwh * months
            row = {"name": kind, "kind": "minimum bill", "amount": amount, "per": per}
            return {"fixed_charges": [row]}
        case "taxes":
            first = {
                "name": "duty",
                "rate": between(0, 0.1),
                "applies_to": one_of("energy", "demand"),
            }
            second = {"name": "VAT", "rate": between(0.1, 0.25), "compounds": one_of(True, False)}
            return {"taxes": [first, second]}
        case "energy tiers":
            unit, size = one_of(("kWh a month", month_kwh), ("kWh a day", month_kwh / 30))
            rows = [
                energy(between(0, 0.08), period=at, from_kwh=share * size, tier_unit=unit)
                for at in one_of([""], periods)
                for share in (0, between(0.3, 0.6), between(0.9, 1.1))
            ]
            return {"energy_prices": rows}
        case "hours of use":
            tiers = zip(sorted(between(0, 0.08, 3))[::-1], (0, hours / 24, hours / 10), strict=True)
            rows = [energy(price, from_kwh=at, tier_unit="kWh per kW") for price, at in tiers]
            return {"energy_prices": rows}
        case "nested blocks":
            starts = (
                (0, "kWh a month"),
                (between(0.2, 0.5) * month_kwh, "kWh a month"),
                (between(0.7, 1) * hours / 12, "kWh per kW"),
                (between(0.1, 0.3) * month_kwh, "kWh into the block"),
                (between(1.3, 1.8) * hours / 12, "kWh per kW"),
            )
            tiers = zip(sorted(between(0, 0.3, 5))[::-1], starts, strict=True)
            rows = [energy(price, from_kwh=at, tier_unit=unit) for price, (at, unit) in tiers]
            return {"energy_prices": rows}
        case "rising blocks":
            tiers = ((0, 0), (between(0.01, 0.05), between(0.7, 1.3) * hours / 12))
            rows = [energy(price, from_kwh=at, tier_unit="kWh per kW") for price, at in tiers]
            return {"energy_prices": rows}
        case "blocks by period":
            rows = [
                energy(price, period=at, from_kwh=start, tier_unit="kWh per kW")
                for at in periods
                for price, start in ((between(0.05, 0.2), 0), (0, between(1, 1.5) * hours / 12))
            ]
            return {"energy_prices": rows}
        case "negative price":
            return {"energy_price_per_kwh": between(-0.02, 0)}
        case "demand credit":
            return {"demand_charges": [demand(between(-3, 0), period=one_of(*periods))]}
        case "coincident peaks":
            per, hours_of = one_of(("year", "year"), ("month", "year"), ("month", "month"))
            row = {
                "name": kind,
                "price_per_kw": between(5, 15) * (12 if per == "year" else 1),
                "per": per,
                "billed_on": one_of("mean", "highest"),
                "hours_of": hours_of,
            }
            dates = [
                f"2023-0{month}-{rng.integers(10, 20) + late}"
                for month in (6, 7, 8)
                for late in (0, 10)
            ]
            times = [{"date": at, "from_time": f"{rng.integers(12, 20)}:30"} for at in dates]
            return {"coincident_charges": [row], "coincident_hours": times}
        case "surplus":
            return {
                "export_credit": "net metering",
                "non_bypassable_price_per_kwh": between(0, 0.03),
                "surplus_price_per_kwh": between(0, 0.05),
            }
        case "price pairs":
            switch = min(round(hours * between(0.9, 1.3)), 8000)
            pairs = ((0, 0.055, 13), (switch, 0.005, 13 + 0.05 * switch))
            return {
                "energy_prices": [
                    energy(price, from_full_load_hours=at, network=True) for at, price, _ in pairs
                ],
                "demand_charges": [
                    demand(price, per="year", from_full_load_hours=at, network=True)
                    for at, _, price in pairs
                ],
            }
        case "atypical use":
            row = {
                "name": kind,
                "kind": kind,
                "floor": one_of(0.2, 0.85),
                "period": "evening",
                "least_drop_share": between(0.02, 0.3),
                "least_drop_kw": 0.05 * peak_kw,
                "least_saving": 500,
            }
            return {"reductions": [row]}
        case "intensive use":
            needed = min(hours * between(0.9, 1.2), 8000)
            row = {"name": kind, "kind": kind, "floor": 0.2, "least_full_load_hours": needed}
            return {"reductions": [row]}
        case "factors":
            names = ("energy_price_scale", "demand_price_scale", "price_spread_scale")
            return {name: between(0.5, 1.5) for name in names}
        case "grid limit":
            return {"grid_limit_kw": between(0.9, 1.05) * peak_kw}
    raise ValueError(f"no such kind: {kind}")


def peaks_of(charges, grid_kw):
    return [grid_kw[peak.intervals].max(initial=0) for peak in charges.peaks]


def tiers_cost(charges, tiered, grid_kw, step_hours):
    counted_kw = grid_kw if charges.tiers_count_export else grid_kw.clip(min=0)
    kwh = counted_kw[tiered.intervals].sum() * step_hours
    kw = 0 if tiered.peak is None else peaks_of(charges, grid_kw)[tiered.peak]
    shares = np.array([grid_kw[at].clip(min=0).sum() for at in tiered.hours] or [1])
    costs = [
        np.dot(curve.base, (1, kwh, kw))
        + sum(
            price * max(0, *(kwh - start - per_kw * kw for start, per_kw in starts))
            for ladder in curve.ladders
            for price, starts in ladder
        )
        for curve in tiered.curves
    ]
    return shares @ costs / (shares.sum() or 1)


def price_by_charges(charges, year, grid_kw):
    """The year's cost as the docstrings in `tariff/compile/charges.py` define it."""
    bought, sold = (np.maximum(sign * grid_kw, 0) * year.step_hours for sign in (1, -1))
    energy = bought * charges.buy_per_kwh - sold * charges.sell_per_kwh
    months = np.bincount(year.month, energy, 12) + charges.fixed_per_month
    peaks = peaks_of(charges, grid_kw)

    def add(month, tiers, quantity):
        ends = [start for start, _ in tiers[1:]] + [np.inf]
        cost = sum(
            price * max(min(quantity, end) - start, 0)
            for (start, price), end in zip(tiers, ends, strict=True)
        )
        months[slice(None) if month is None else month] += cost / (12 if month is None else 1)

    for each in charges.billed_demands:
        billed_kw = max([each.floor_kw, *(share * peaks[at] for at, share in each.shares)])
        add(each.month, each.tiers, billed_kw)
    beside = 0
    for each in charges.energy_tiers:
        cost = tiers_cost(charges, each, grid_kw, year.step_hours)
        if each.month is None:
            beside += cost
        else:
            months[each.month] += cost
    for each in charges.declared_demands:
        own = np.array([peaks[at] for at in each.peaks])
        tried = [0, *own / (1 + each.tolerance)] if each.declared_kw is None else [each.declared_kw]
        months += (
            min(
                each.price_per_kw * kw * len(own)
                + each.penalty_per_kw * np.maximum(own - (1 + each.tolerance) * kw, 0).sum()
                for kw in tried
            )
            / 12
        )
    if charges.minimum_per_month is not None:
        months = np.maximum(months, charges.minimum_per_month)
    return max(months.sum(), charges.minimum_per_year or -np.inf) + beside
