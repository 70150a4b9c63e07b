"""A sizing in words, for the Summary sheet and the terminal alike."""

from peakbook.case import Case
from peakbook.sizing.result import Sizing, SizingFigures


def size_in_words(sizing: Sizing | SizingFigures) -> str:
    return f"{_amount(sizing.energy_kwh)} kWh and {_amount(sizing.power_kw)} kW"


def subject_line(case: Case) -> str:
    """The site, the tariff and the load that a sheet of results is about."""
    parts = (
        case.site.site_name,
        case.tariff.tariff_name and f"Tariff: {case.tariff.tariff_name}",
        f"Load: {case.load.source or 'as pasted'}",
    )
    return "  ·  ".join(part for part in parts if part)


def headline(sizing: Sizing) -> str:
    """The recommendation: what to buy, and any change of billing scheme."""
    money = sizing.currency
    scheme = ""
    if sizing.after.scheme != sizing.before.scheme:
        scheme = f' Change to the billing scheme "{sizing.after.scheme}"'
        alone = f"; a change of scheme alone saves {sizing.scheme_saving:,.0f} {money} a year."
        scheme += alone if round(sizing.scheme_saving) else "."
    if not sizing.has_battery:
        return f"No battery pays for itself at these prices and within these limits.{scheme}"
    battery = f"{size_in_words(sizing)} ({sizing.technology.name})"
    gain = sizing.battery_saving + sum(sizing.service_income.values())
    earns = f"{'saves' if not any(sizing.service_income.values()) else 'brings in'} {gain:,.0f}"
    terms = f"it costs {sizing.investment:,.0f} {money}, {earns} {money} a year"
    if sizing.npv < 0:
        loss = f"has a net present value of {sizing.npv:,.0f} {money}"
        return f"A battery of {battery} does not pay: {terms} and {loss}.{scheme}"
    if sizing.payback_years is None:
        return f"Buy a battery of {battery}: {terms}.{scheme}"
    payback = f"pays back in {sizing.payback_years:.1f} years"
    return f"Buy a battery of {battery}: {terms} and {payback}.{scheme}"


def summary(sizing: Sizing) -> tuple[str, list[tuple[str, str]]]:
    """The headline and the key figures."""
    return headline(sizing), key_figures(sizing)


def key_figures(sizing: Sizing) -> list[tuple[str, str]]:
    """Lines of label and text, for the terminal."""

    def money(amount: float, per: str = "") -> str:
        return f"{round(amount):,} {sizing.currency}{per}"

    usage, a_year = sizing.usage, " a year"
    lines = [("Bill today", money(sizing.bill_before, a_year))]
    if round(sizing.scheme_saving):
        lines.append(("Saved by the choice of scheme", money(sizing.scheme_saving, a_year)))
    if sizing.has_battery:
        irr, payback = sizing.irr, sizing.payback_years
        lines += [
            ("Bill with the battery", money(sizing.bill_after, " a year, with perfect foresight")),
            *((f"Income: {name}", money(v, a_year)) for name, v in sizing.service_income.items()),
            ("Peak", f"{_amount(usage.peak_before_kw)} kW, then {_amount(usage.peak_after_kw)} kW"),
            ("Investment", money(sizing.investment)),
            ("Net present value", money(sizing.npv)),
            ("Internal rate of return", "undefined" if irr is None else f"{irr:.1%}"),
            ("Payback", "undefined" if payback is None else f"{payback:.1f} years"),
        ]
    return [*lines, ("Solved by", how_solved(sizing))]


def how_solved(sizing: Sizing) -> str:
    method = f"the {sizing.method} method ({sizing.solver}) in {sizing.solve_seconds:.1f} s"
    return f"{method}, within {max(sizing.gap, 1e-6):.4%} of the optimum"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.3g}"
