"""The choice of a product in words, for its sheet and the terminal alike."""

from peakbook.studies.catalogue import ProductChoice, ProductOffer
from peakbook_sheets.words.sizing import size_in_words


def headline(choice: ProductChoice) -> str:
    if choice.best:
        return f"Offer {choice.best.name}: {_in_words(choice.best, choice.currency)}."
    if choice.offers:
        return "No product pays for itself at these prices."
    return "No product is within the budget and the limits."


def summary(choice: ProductChoice) -> tuple[str, list[tuple[str, str]]]:
    lines = [(offer.name, _in_words(offer, choice.currency)) for offer in choice.offers]
    return headline(choice), lines + [(name, "outside the limits") for name in choice.ruled_out]


def _in_words(offer: ProductOffer, currency: str) -> str:
    point = offer.point
    price, npv = (f"{money:,.0f} {currency}" for money in (point.investment, point.npv))
    return f"{size_in_words(point)} for {price}, with a net present value of {npv}"
