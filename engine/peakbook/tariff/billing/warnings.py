"""What the reader of a bill must know before trusting it."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from peakbook.parameters import declarations
from peakbook.presets import read_preset
from peakbook.tariff.applicable import EnergyTerm, Terms, Tier
from peakbook.tariff.calendar import DAY_KINDS, HOLIDAY
from peakbook.tariff.metered import Metered
from peakbook.tariff.model import Tariff
from peakbook.tariff.price_series import aligned_prices
from peakbook.tariff.rows import Reduction

_USUAL_WINDOW_MINUTES = 15
# No retail tariff comes near this in a currency whose unit buys several kWh.
_IMPLAUSIBLE_PER_KWH = 3.0
_LARGE_CURRENCIES = ("EUR", "USD", "GBP", "CHF", "AUD", "CAD")
_ADDED_UP = {"energy_price_per_kwh": "energy_prices", "demand_price_per_kw": "demand_charges"}


def warnings_of(
    terms: Terms, metered: Metered, reduction: Reduction | None, credits_lapse: bool
) -> tuple[str, ...]:
    tariff = metered.tariff
    found = [
        *(row.text for row in tariff.tariff_warnings),
        *_about_prices(terms, metered),
        *_about_export(terms, metered, credits_lapse),
        *_about_tiers(terms, metered),
        *_about_steps(terms, metered),
        *_about_limits(terms, metered),
    ]
    if reduction:
        found.append(
            f'The reduction "{reduction.name}" is counted. It must be agreed with the network '
            "operator, and is lost in any year in which the site misses its conditions."
        )
    if not tariff.holidays and any(DAY_KINDS[row.days] == (HOLIDAY,) for row in tariff.periods):
        found.append("A period is for holidays, but none are named. Set holiday_country.")
    return tuple(found)


@cache
def _example() -> dict[str, Any]:
    return read_preset("tariffs", "flat")


def _example_prices(tariff: Tariff) -> list[str]:
    if tariff.tariff_source != _example()["tariff_source"]:
        return []
    names = ("energy_price_per_kwh", "demand_price_per_kw")
    return [
        f"{name} = {_example()[name]:g}"
        for name in names
        if getattr(tariff, name) == _example()[name]
    ]


def _about_prices(terms: Terms, metered: Metered) -> Iterator[str]:
    tariff = metered.tariff
    if examples := _example_prices(tariff):
        yield f"The tariff still has example prices ({', '.join(examples)}). Enter the site's own."
    for single, table in _ADDED_UP.items():
        if getattr(tariff, single) and getattr(tariff, table):
            yield (
                f"{single} = {getattr(tariff, single):g} is paid on top of the "
                f"{declarations(Tariff)[table].label} table. Set it to 0 if the table holds it all."
            )
    dearest = max(tier.price for term in terms.energy for tier in term.tiers)
    in_large_currency = tariff.tariff_currency.upper() in ("", *_LARGE_CURRENCIES)
    if in_large_currency and dearest > _IMPLAUSIBLE_PER_KWH:
        yield f"An energy price is {dearest:g} per kWh. Check that it is not in cents or per MWh."
    if tariff.price_series is not None:
        yield from tariff.price_series.warnings
        mean = float(tariff.price_series.price_per_kwh.mean())
        if in_large_currency and not _IMPLAUSIBLE_PER_KWH / 1000 < abs(mean) < _IMPLAUSIBLE_PER_KWH:
            yield f"The price series has a mean of {mean:.3g} per kWh. Check its unit."
        if note := aligned_prices(tariff.price_series, metered.year).note:
            yield note
    elif not any(tier.price for term in terms.energy for tier in term.tiers):
        yield "The tariff has no energy price, so a battery's losses cost nothing. Enter one."


def _about_export(terms: Terms, metered: Metered, credits_lapse: bool) -> Iterator[str]:
    if not metered.exports:
        return
    has_price = any(term.export.price for term in terms.energy)
    if metered.tariff.export_credit == "export price" and not has_price:
        yield (
            "The site exports, but the tariff pays nothing for it, so a stored surplus counts as "
            "free. If export is paid, the battery is worth less: set export_price_per_kwh, "
            "or set export_credit to net metering."
        )
    if not metered.tariff.is_net_metered:
        return
    yield (
        "Export is credited at the hour's import price (net metering), up to the year's energy "
        "charges. If export earns less, change export_credit."
    )
    if has_price:
        yield "The export price is paid on top of net metering. Clear it, or change export_credit."
    if credits_lapse:
        yield (
            "Net metering's credits exceed the year's energy charges, and the surplus is taken "
            "to lapse unpaid. Saving more on energy then earns nothing."
        )


def _about_tiers(terms: Terms, metered: Metered) -> Iterator[str]:
    if not (tiered := [term for term in terms.energy if term.price_steps]):
        return
    if any(term.depends_on_peak for term in tiered):
        reason = "depend on the month's peak"
    elif metered.tariff.is_net_metered and metered.exports:
        reason = "count import less export"
    elif any(_steps_differ(tiered, metered, month) for month in range(12)):
        reason = "differ between the periods of a month"
    else:
        return
    yield (
        f"Energy tiers {reason}. Bills are exact, but the battery is sized on a straight line "
        "in place of the tiers, so a slightly better size may exist."
    )


def _steps_differ(tiered: list[EnergyTerm], metered: Metered, month: int) -> bool:
    """Whether tiers add more to some of a month's hours than to others."""
    hours: dict[tuple[Tier, ...], int] = {}
    for term in tiered:
        count = len(metered.layout.energy(term.period).in_month(month))
        hours[term.price_steps] = hours.get(term.price_steps, 0) + count
    whole = len(metered.layout.energy("").in_month(month))
    return any(count % whole for count in hours.values() if count)


def _about_steps(terms: Terms, metered: Metered) -> Iterator[str]:
    tariff, step = metered.tariff, metered.year.step_seconds / 60
    window = tariff.demand_window_minutes
    if terms.demand or terms.contracted or terms.declared:
        if window is None and step < _USUAL_WINDOW_MINUTES:
            yield (
                f"Peaks are taken from the meter's {step:g}-minute steps. Most tariffs average "
                "over 15 or 30 minutes, which gives lower peaks: set demand_window_minutes."
            )
        elif step > (window or _USUAL_WINDOW_MINUTES):
            billed = f"the tariff bills {window}" if window else "most tariffs bill 15"
            yield (
                f"The meter data has {step:g}-minute steps, but {billed}-minute peaks. Real "
                "peaks are then higher, and the battery needs more power. Use finer data."
            )
    times = {time for row in tariff.periods for time in (row.from_time, row.to_time) if time}
    if inside := sorted(time for time in times if (int(time[:2]) * 60 + int(time[3:])) % step):
        yield (
            f"Periods change inside the meter's {step:g}-minute steps ({', '.join(inside)}). "
            "Each step is billed in the period in which it starts."
        )


def _about_limits(terms: Terms, metered: Metered) -> Iterator[str]:
    limit_kw = metered.tariff.grid_limit_kw
    if limit_kw is not None and (peak_kw := metered.import_kw.max()) > limit_kw * (1 + 1e-6):
        yield (
            f"Import reaches {peak_kw:,.1f} kW, above the connection's limit of {limit_kw:,g} kW. "
            "The bill holds no penalty for that."
        )
    kva = metered.tariff.transformer_kva
    if kva is not None and (peak_kw := metered.import_kw.max()) > kva * (1 + 1e-6):
        yield (
            f"Import reaches {peak_kw:,.1f} kW, above the transformer's {kva:,g} kVA. "
            "Correct transformer_kva, or set grid_limit_kw."
        )
    ratcheted = {row.period.casefold() for row in metered.tariff.demand_charges if row.ratchet}
    if any(row.period.casefold() not in ratcheted for row in metered.tariff.earlier_peaks):
        yield "Some of last year's peaks are not used, since no ratchet has their period."
    named = {
        *(term.row.period for term in terms.demand),
        *(row.period for _, row in terms.contracted),
        *(row.period for _, row in terms.declared),
        *(row.period for _, row in terms.reductions),
    }
    for period in sorted(named):
        if not len(metered.layout.demand(period.casefold()).intervals):
            yield f"No interval of the load starts in the period {period}, so its peak is 0."
