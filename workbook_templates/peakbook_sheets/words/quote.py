"""A quote in words, for its page and the terminal alike. A customer reads all of `Words`."""

from collections.abc import Iterator
from dataclasses import dataclass

from peakbook.case import Case
from peakbook.finance.assumptions import Finance
from peakbook.studies.quote.inputs import QuoteInputs
from peakbook.studies.quote.study import Quote, QuotedSystem
from peakbook_sheets.words.sizing import size_in_words

Fact = tuple[str, str]


@dataclass(frozen=True)
class Words:
    """All the text of the proposal's page. Each `Fact` is a label and its text."""

    title: str
    headline: list[str]
    parties: list[Fact]
    system: list[Fact]
    assumptions: list[Fact]
    warnings: list[str]
    terms: list[str]


def words_of(case: Case, inputs: QuoteInputs, quote: Quote) -> Words:
    system = quote.system
    parties = {
        "Prepared for": inputs.customer,
        "Site": case.site.site_name,
        "Offered by": inputs.vendor,
        "Reference": inputs.reference,
        "Date": quote.issued.isoformat(),
        "Valid until": quote.valid_until.isoformat() if system else "",
    }
    return Words(
        title="Battery storage proposal" if system else "No proposal",
        headline=[headline(quote)],
        parties=[(label, text) for label, text in parties.items() if text],
        system=list(_specification(system)) if system else [],
        assumptions=list(_assumptions(case, inputs, system)) if system else [],
        warnings=list(quote.warnings),
        terms=[inputs.terms] if system and inputs.terms else [],
    )


def headline(quote: Quote) -> str:
    if not (system := quote.system):
        return f"There is nothing to offer: {quote.why_none}."
    real, money = system.tuned, quote.currency
    size = size_in_words(system.sizing)
    subject = f"{system.name} ({size})" if system.product else f"A battery of {size}"
    verb = "brings in" if any(system.sizing.service_income.values()) else "saves"
    offer = (
        f"{subject} costs {system.price:,.0f} {money} and realistically {verb} "
        f"{real.median_saving:,.0f} {money} a year"
    )
    if real.median_npv < 0:
        worth = f"{real.median_npv:,.0f} {money}"
        return f"{offer}. It does not pay: its net present value is {worth}."
    if real.median_payback_years is None:
        return f"{offer}."
    return f"{offer}. It pays back in {real.median_payback_years:.1f} years."


def summary(quote: Quote) -> tuple[str, list[Fact]]:
    """The headline and the key figures, for the vendor."""
    if not (system := quote.system):
        return headline(quote), []
    figures, money = system.to_dict(), quote.currency

    def both(key: str, form: str, unit: str = "") -> str:
        real, ideal = (
            "undefined" if value is None else f"{value:{form}}{unit}"
            for value in (figures["realistic"][key], figures["ideal"][key])
        )
        return f"{real} (ideal: {ideal})"

    lines = [
        ("Price", f"{system.price:,.0f} {money}"),
        ("Saving a year", both("saving", ",.0f", f" {money}")),
        ("Payback", both("payback_years", ".1f", " years")),
        ("Internal rate of return", both("irr", ".1%")),
        ("Net present value", both("npv", ",.0f", f" {money}")),
    ]
    if system.vendor_margin is not None:
        lines.append(("Vendor's margin", f"{system.vendor_margin:,.0f} {money}"))
    return headline(quote), lines


def _specification(system: QuotedSystem) -> Iterator[Fact]:
    sizing, technology = system.sizing, system.sizing.technology
    usable_kwh = sizing.energy_kwh * (technology.soc_max - technology.soc_min)
    nominal = f", of {_number(sizing.energy_kwh)}" if usable_kwh < sizing.energy_kwh else ""
    yield "Product" if system.product else "Technology", system.name
    yield "Power", f"{_number(sizing.power_kw)} kW"
    yield "Capacity", f"{_number(usable_kwh)} kWh usable{nominal}"
    yield "Round trip", f"{technology.charge_efficiency * technology.discharge_efficiency:.0%}"
    yield "Service life", f"{sizing.project.battery_life_years} years"
    yield "Upkeep (O&M)", f"{sizing.project.om_per_year:,.0f} {sizing.currency} a year"


def _assumptions(case: Case, inputs: QuoteInputs, system: QuotedSystem) -> Iterator[Fact]:
    yield from _of_the_site(case, system)
    yield from _of_money(case.finance, system)
    yield "Controller", _controller(inputs, system)


def _of_the_site(case: Case, system: QuotedSystem) -> Iterator[Fact]:
    sizing, before, money = system.sizing, system.sizing.before, system.sizing.currency
    days = sizing.dispatch.starts.astype("datetime64[D]")
    is_scaled = case.site.annual_kwh is not None or case.site.load_scale != 1
    growth = case.outlook.load_growth
    yield (
        "Load",
        f"{days[0]} to {days[-1]}{', scaled' * is_scaled}: {before.import_kwh:,.0f} kWh, peak "
        f"{before.peak_kw:,.0f} kW" + (f", changing {growth:+.1%} a year" if growth else ""),
    )
    demand = f", of which {before.demand:,.0f} is for demand" if before.demand else ""
    tariff = f" (tariff: {case.tariff.tariff_name})" if case.tariff.tariff_name else ""
    yield "Bill today", f"{before.total:,.0f} {money} a year{demand}{tariff}"
    if {sizing.baseline.scheme, sizing.after.scheme} != {before.scheme}:
        verb = "stays on" if sizing.after.scheme == before.scheme else "changes to"
        text = f'The site {verb} "{sizing.after.scheme}"'
        if alone := round(sizing.scheme_saving):
            text += f". Not counted: {alone:,} {money} a year that a change alone would save"
        yield "Billing scheme", text
    if later := case.outlook.later_scheme:
        yield "Later scheme", f"{later}, from year {case.outlook.later_scheme_from_year}"
    if services := [f"{n} {v:,.0f}" for n, v in sizing.service_income.items() if v]:
        yield "Services", f"In the saving; ideally, in {money} a year: {', '.join(services)}"


def _of_money(finance: Finance, system: QuotedSystem) -> Iterator[Fact]:
    appraisal, money = system.realistic, system.sizing.currency
    flows = appraisal.flows
    years = f"over {appraisal.horizon_years} years{', before any loan' * appraisal.has_loan}"
    yield "Discount rate", f"{_percent(finance.discount_rate)} {years}"
    energy, demand = map(
        finance.or_inflation, (finance.energy_escalation, finance.demand_escalation)
    )
    changes = f"Energy {energy:+.1%} and demand {demand:+.1%} a year, from the first"
    yield "Electricity prices", changes if energy or demand else "As today, in every year"
    rate = finance.income_tax_rate
    yield "Income tax", f"{_percent(rate)}; returns are after tax" if rate else "Not counted"
    others = {
        "grant": flows.grant,
        "tax credit": flows.tax_credit,
        "grid upgrade put off": flows.deferral,
        "replacements": flows.replacement,
        "residual value": flows.residual_value,
    }
    if counted := [f"{name} {row.sum():+,.0f}" for name, row in others.items() if row.any()]:
        yield "Also counted", f"In {money}: {', '.join(counted)}"


def _controller(inputs: QuoteInputs, system: QuotedSystem) -> str:
    drawn, margins = inputs.controller, system.tuned.margins
    text = f"Tried on {drawn.years:,} simulated years, whose load varies by "
    text += _percent(drawn.year_noise)
    if drawn.growth:
        text += f" around {drawn.growth:+.0%}"
    if margins.threshold:
        side = "above" if margins.threshold > 0 else "below"
        text += f"; thresholds {_percent(abs(margins.threshold))} {side} the ideal"
    if margins.reserve:
        text += f"; {_percent(margins.reserve)} more in reserve"
    return text


def _number(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def _percent(share: float) -> str:
    return f"{share * 100:.4g}%"
