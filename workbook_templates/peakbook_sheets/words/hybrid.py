"""A hybrid study in words, for its sheet and the terminal alike."""

from collections.abc import Sequence

from peakbook.hybrid.result import HybridSizing

# What each of the five designs is called, by its role in the result.
ROLES = {
    "battery_only": "Battery only",
    "supercapacitors_only": "Supercapacitors only",
    "first_guess": "First guess",
    "optimum": "Best found",
    "smallest": "Smallest near the best",
}


def summary(result: HybridSizing) -> tuple[str, Sequence[tuple[str, str]]]:
    lines = [
        (
            ROLES[role],
            f"{design.equipment}, {design.shaved_kw:,.0f} kW shaved, "
            f"NPV {design.npv:,.0f} {result.currency}"
            + (f" ({design.objection.lower()})" if design.objection else ""),
        )
        for role, design in result.designs.items()
    ]
    return result.verdict, [*lines, *(("Finding", finding) for finding in result.findings)]
