"""An audit in words, for its sheet and the terminal alike."""

from peakbook.studies.audit import Audit
from peakbook_sheets.words.sizing import how_solved, size_in_words


def headline(result: Audit) -> str:
    verdict = "confirms" if result.agrees else "DOES NOT CONFIRM"
    return (
        f"The full model {verdict} the result: the yearly costs differ by {result.difference:.4%}."
    )


def summary(result: Audit) -> tuple[str, list[tuple[str, str]]]:
    return headline(result), [
        (
            f"{each.annual_cost:,.2f} {each.currency} a year",
            f"{size_in_words(each)}, by {how_solved(each)}",
        )
        for each in (result.fast, result.full)
    ]
