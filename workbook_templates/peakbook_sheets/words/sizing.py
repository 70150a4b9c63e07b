"""A sizing in words, for the Summary sheet and the terminal alike."""

import math

from peakbook.case import Case
from peakbook.realism.result import Realistic
from peakbook.sizing.result import Sizing, SizingFigures, pays_in_words
from peakbook.studies.size_answer import SizeAnswer
from peakbook.studies.sweep.ranking import RealisticFigures

QUOTE_FINDS_THE_SIZE = "Quote finds the size that pays best in practice."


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


def headline(answer: SizeAnswer) -> str:
    """The ideal battery, the most that it could save, and what it is expected to save."""
    sizing, money = answer.sizing, answer.sizing.currency
    scheme = ""
    if sizing.after.scheme != sizing.before.scheme:
        scheme = f' Change to the billing scheme "{sizing.after.scheme}"'
        alone = f"; a change of scheme alone saves {sizing.scheme_saving:,.0f} {money} a year."
        scheme += alone if round(sizing.scheme_saving) else "."
    if not sizing.has_battery:
        none = f"No battery {pays_in_words([sizing])}"
        return f"{none} for itself at these prices and within these limits.{scheme}"
    earns, earn = ("earns", "earn") if any(sizing.service_income.values()) else ("saves", "save")
    most = f", the most it could {earn}" if sizing.is_proven_best else ""
    ideal = (
        f"A battery of {size_in_words(sizing)} ({sizing.technology.name}) costs "
        f"{sizing.investment:,.0f} {money}. With perfect foresight it {earns} "
        f"{round(ideal_saving(sizing)):,} {money} a year{most}"
        f"{', and even then does not pay' if sizing.npv < 0 else ''}."
    )
    if (realistic := answer.realistic) is None:
        return f"{ideal} Expect less: its realistic saving could not be worked out.{scheme}"
    verdict = "and does not pay: its" if realistic.npv < 0 else "and its"
    return (
        f"{ideal} Realistically, with {controller_in_words(realistic)}, it {earns} "
        f"{round(realistic.saving):,} {money} a year {verdict} net present value is "
        f"{round(realistic.npv):,} {money}. {QUOTE_FINDS_THE_SIZE}{scheme}"
    )


def ideal_saving(sizing: Sizing) -> float:
    """The first year's saving with any service income, as the realistic saving counts it."""
    return sizing.battery_saving + sum(sizing.service_income.values())


def controller_in_words(realistic: Realistic) -> str:
    return f"a {realistic.controller_kind.replace(' ', '-')} controller"


def npv_in_words(point: SizingFigures, currency: str) -> str:
    """A battery of a study that sizes many: its size and NPV, and any realistic figures."""
    size, ideal = size_in_words(point), f"{point.npv:,.0f} {currency}"
    if not isinstance(point, RealisticFigures):
        return f"{size}, net present value {ideal}"
    if point.realistic_npv is None:
        return f"{size}, no realistic figure (ideal net present value {ideal})"
    return (
        f"{size}, realistic saving {point.realistic_saving:,.0f} {currency} a year and net present "
        f"value {point.realistic_npv:,.0f} {currency} (ideal {ideal})"
    )


def summary(answer: SizeAnswer) -> tuple[str, list[tuple[str, str]]]:
    """The headline and the key figures."""
    return headline(answer), key_figures(answer)


def key_figures(answer: SizeAnswer) -> list[tuple[str, str]]:
    """Lines of label and text, for the terminal."""
    sizing, realistic = answer.sizing, answer.realistic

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
            ("Ideal net present value", money(sizing.npv)),
            ("Ideal internal rate of return", "undefined" if irr is None else f"{irr:.1%}"),
            ("Ideal payback", "undefined" if payback is None else f"{payback:.1f} years"),
        ]
    if sizing.has_battery and realistic:
        lines += [
            (
                "Realistic saving",
                money(realistic.saving, " a year, the mean of good and bad years"),
            ),
            ("Realistic net present value", money(realistic.npv)),
            ("Cautious saving", money(realistic.p90_saving, " a year; one year in ten is worse")),
        ]
    return [*lines, ("Solved by", how_solved(sizing))]


def how_solved(sizing: Sizing) -> str:
    method = f"the {sizing.method} method ({sizing.solver}) in {sizing.solve_seconds:.1f} s"
    if not sizing.gap_is_proven:
        return f"{method}; its distance from the optimum is unknown"
    # Rounded up, since it is a promise.
    return f"{method}, within {max(math.ceil(sizing.gap * 1e6), 1) / 1e6:.4%} of the optimum"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.3g}"
