"""A comparison of technologies in words, for its sheet and the terminal alike."""

from math import isfinite

from peakbook.sizing.result import pays_in_words
from peakbook.studies.compare import Comparison, Contender
from peakbook.studies.sweep.ranking import RealisticFigures, ranked_npv
from peakbook_sheets.words.sizing import QUOTE_FINDS_THE_SIZE, npv_in_words, size_in_words


def headline(result: Comparison) -> str:
    if not result.ranking:
        return "No technology can meet the limits."
    best = result.ranking[0]
    if not any(each.point.has_battery for each in result.ranking) or (
        result.rank_by == "ideal" and not best.point.has_battery
    ):
        pays = pays_in_words(each.point for each in result.ranking)
        return f"No technology {pays} for itself at these prices and within these limits."
    if result.rank_by == "realistic":
        return f"{_realistic_verdict(result)} {QUOTE_FINDS_THE_SIZE}"
    if len(result.ranking) + len(result.unmet) == 1:
        lead = f"{best.point.technology} is the only row on Technologies"
    else:
        lead = f"{best.point.technology} comes first"
    return f"{lead}: {_in_words(best, result.currency)}."


def summary(result: Comparison) -> tuple[str, list[tuple[str, str]]]:
    lines = [(each.point.technology, _in_words(each, result.currency)) for each in result.ranking]
    return headline(result), lines + [(name, "cannot meet the limits") for name in result.unmet]


def _realistic_verdict(result: Comparison) -> str:
    batteries = [each.point for each in result.ranking if each.point.has_battery]
    known = [point for point in batteries if isfinite(ranked_npv(point))]
    if not known:
        return "The realistic figures could not be worked out."
    best, figures = known[0], npv_in_words(known[0], result.currency)
    if ranked_npv(best) > 0:
        return f"At the ideal sizes, {best.technology} comes first without foresight: {figures}."
    which = "No technology" if known == batteries else "No technology with a realistic figure"
    return (
        f"{which} is expected to pay at its ideal size. {best.technology} loses least a year: "
        f"{figures}."
    )


def _in_words(contender: Contender, currency: str) -> str:
    if not contender.point.has_battery:
        return "does not pay"
    if isinstance(contender.point, RealisticFigures):
        return npv_in_words(contender.point, currency)
    gain = contender.annual_gain
    verb = "gain" if gain >= 0 else "lose"
    return f"{size_in_words(contender.point)} {verb} {abs(gain):,.0f} {currency} a year"
