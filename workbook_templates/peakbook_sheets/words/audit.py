"""An audit in words, for its sheet and the terminal alike."""

from peakbook.studies.audit import AUDIT_TOLERANCE, Audit
from peakbook_sheets.words.sizing import how_solved, size_in_words


def headline(result: Audit) -> str:
    verdict = "confirms" if result.agrees else "DOES NOT CONFIRM"
    words = (
        f"The full model {verdict} the result: the yearly costs differ by {result.difference:.4%}."
    )
    saved = result.fast.annual_cost - result.full.annual_cost
    if result.agrees and result.difference > AUDIT_TOLERANCE and saved > 0:
        words = (
            f"The full model found an answer that costs {saved:,.2f} {result.full.currency} a year "
            "less, which is within the gap that the result states."
        )
    if not (result.fast.gap_is_proven and result.full.gap_is_proven):
        return f"{words} Neither proves that it is the optimum."
    if (gap := min(result.fast.gap, result.full.gap)) > AUDIT_TOLERANCE:
        return f"{words} The optimum may lie up to {gap:.3%} lower."
    return words


def summary(result: Audit) -> tuple[str, list[tuple[str, str]]]:
    return headline(result), [
        (
            f"{each.annual_cost:,.2f} {each.currency} a year",
            f"{size_in_words(each)}, by {how_solved(each)}",
        )
        for each in (result.fast, result.full)
    ]
