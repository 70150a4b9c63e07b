"""A comparison of technologies in words, for its sheet and the terminal alike."""

from peakbook.studies.compare import Comparison, Contender
from peakbook_sheets.words.sizing import size_in_words


def headline(result: Comparison) -> str:
    if not result.ranking:
        return "No technology can meet the limits."
    best = result.ranking[0]
    if not best.point.has_battery:
        return "No technology pays for itself at these prices and within these limits."
    if len(result.ranking) + len(result.unmet) == 1:
        lead = f"{best.point.technology} is the only row on Technologies"
    else:
        lead = f"{best.point.technology} comes first"
    return f"{lead}: {_in_words(best, result.currency)}."


def summary(result: Comparison) -> tuple[str, list[tuple[str, str]]]:
    lines = [(each.point.technology, _in_words(each, result.currency)) for each in result.ranking]
    return headline(result), lines + [(name, "cannot meet the limits") for name in result.unmet]


def _in_words(contender: Contender, currency: str) -> str:
    if not contender.point.has_battery:
        return "does not pay"
    gain = contender.annual_gain
    verb = "gain" if gain >= 0 else "lose"
    return f"{size_in_words(contender.point)} {verb} {abs(gain):,.0f} {currency} a year"
