"""A decision in words, for the terminal and the status line."""

from peakbook.studies.decision.criteria import Decision
from peakbook.text.words import money


def summary(decision: Decision, currency: str = "") -> tuple[str, list[tuple[str, str]]]:
    stability = decision.stability
    most_stable = "none: the two criteria never agreed"
    if (largest := stability.largest) is not None:
        area, error = stability.areas[largest], stability.errors[largest]
        most_stable = f"{decision.most_stable}, on {area:.2%} ± {error:.2%} of all probabilities"
    information = f"{money(decision.value_of_perfect_information)} {currency}".strip()
    return decision.recommendation(currency), [
        ("Lowest expected cost", decision.least_expected_cost),
        ("Least weighted regret", decision.least_weighted_regret),
        ("Least regret, unweighted", decision.least_regret),
        ("Most stable", most_stable),
        ("The criteria disagree on", f"{stability.disagreement:.1%} of all probabilities"),
        ("Value of perfect information", information),
    ]
