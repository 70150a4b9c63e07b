"""An estimate from monthly bills in words, for its sheet and the terminal alike."""

import math
from collections.abc import Callable

from peakbook.sizing.result import pays_in_words
from peakbook.studies.estimate.result import Estimate, MadeLoadSizing, Span
from peakbook.text.words import listed

_MARK = "It is not an offer, and a real controller earns less."


def headline(result: Estimate) -> str:
    pays, count = result.loads_where_a_battery_pays, len(result.loads)
    figures = [each.figures for each in result.loads]
    npv = f"{_between(result.npv)} {result.currency}"
    if result.has_fixed_size:
        return _of_a_fixed_size(result, npv)
    if not any(any(each.sizes) for each in figures):
        return (
            f"By an estimate from the bills, no battery {pays_in_words(figures)} on any of the "
            f"{count} loads that were made to match them. Only a meter file can rule one out. "
            "This is not an offer."
        )
    subject = "new solar with any battery" if result.solar_kwp.high else "a battery"
    found = f"From the bills, the ideal NPV of {subject} is estimated at {npv}."
    if pays == 0:
        found += " The battery does not pay on any load that was made to match them."
    elif pays < count:
        found += " It may well be that no battery pays."
    return f"{found} {_MARK}"


def _of_a_fixed_size(result: Estimate, npv: str) -> str:
    """Nothing is known of other sizes, so nothing is said of them."""
    pays = result.loads_where_a_battery_pays
    sizes = f"{_size(result.energy_kwh)} kWh, {_size(result.power_kw)} kW"
    subject = "new solar with " * bool(result.solar_kwp.high) + f"this battery ({sizes})"
    found = f"From the bills, the ideal NPV of {subject} is estimated at {npv}."
    if pays == 0:
        found += " This battery does not pay on any load that was made to match them."
    elif pays < len(result.loads):
        found += " It may well be that this battery does not pay."
    return f"{found} How often the range holds was not measured with fixed sizes. {_MARK}"


def how_sure(result: Estimate) -> str:
    """docs/estimate.md has the figures that this rests on."""
    return (
        "The range held the true ideal NPV at eight in ten or more of the 64 sites that it was "
        "tuned on, each left out in turn. Two thirds of them are university buildings. For sites "
        "of another source it held less often, in some trials for under half. "
        + "No shop was measured. " * (result.kind == "shop")
        + "A site with short, tall peaks or its own solar may lie far above it."
    )


def winner_on(load: MadeLoadSizing) -> str:
    return load.to_dict()["technology"] or "No battery"


def _winners(result: Estimate) -> str:
    loads: dict[str, list[str]] = {}
    for each in result.loads:
        loads.setdefault(winner_on(each), []).append(each.name)
    if len(loads) == 1:
        return f"{next(iter(loads))} on every made load."
    return " ".join(f"{winner} on {listed(names)}." for winner, names in loads.items())


def narrowing(result: Estimate) -> str:
    """What to ask the site for."""
    meter = "The site's own meter file gives one figure in place of the range, and allows a quote."
    if result.peaks_given == 12:
        return meter
    peaks = "the other months' peaks" if result.peaks_given else "each month's peak kW"
    return f"Under a demand charge, {peaks} would narrow the range. {meter}"


def basis(result: Estimate) -> str:
    peaks = {0: "no peaks", 12: "their peaks"}.get(result.peaks_given)
    hours = f"the hours of {result.shape}" if result.shape else f"synthetic {result.kind} hours"
    return (
        f"Twelve bills from {result.months[0].month.partition(' to ')[0]} on, with "
        f"{peaks or f'a peak in {result.peaks_given} of them'}, on {hours}."
    )


def summary(result: Estimate) -> tuple[str, list[tuple[str, str]]]:
    def in_words(span: Span, unit: str) -> str:
        middle = f", with {_rounded(span.middle, round)} in the middle"
        return f"{_between(span)} {unit}{middle * (not _is_one_figure(span))}"

    money = result.currency
    lines = [
        ("Estimated ideal NPV", in_words(result.npv, money)),
        *([("Technology", _winners(result))] if result.compares_technologies else []),
        ("Capacity", in_words(result.energy_kwh, "kWh")),
        ("Power", in_words(result.power_kw, "kW")),
        *([("New solar", in_words(result.solar_kwp, "kWp"))] if result.solar_kwp.high else []),
        ("Investment", in_words(result.investment, money)),
        ("Ideal saving", in_words(result.saving, f"{money} a year")),
        ("Today's bill", in_words(result.span("bill_before"), f"{money} a year")),
        ("Based on", basis(result)),
        ("How sure", how_sure(result)),
        ("To narrow it", narrowing(result)),
    ]
    return headline(result), lines


def _is_one_figure(span: Span) -> bool:
    return math.isclose(span.low, span.high, rel_tol=1e-6)


def _size(span: Span) -> str:
    return f"{span.middle:,.6g}" if _is_one_figure(span) else _between(span)


def _between(span: Span) -> str:
    """Rounded outwards, so that the range in words holds the one in figures."""
    if _is_one_figure(span):
        return f"about {_rounded(span.middle, round)}"
    return f"{_rounded(span.low, math.floor)} to {_rounded(span.high, math.ceil)}"


def _rounded(value: float, whole: Callable[[float], int]) -> str:
    """To two digits, since more would claim a precision that bills cannot give."""
    if abs(value) < 0.005:
        return "0"
    power = max(math.floor(math.log10(abs(value))) - 1, -1)
    return f"{whole(round(value / 10**power, 6)) * 10**power:z,.{max(-power, 0)}f}"
