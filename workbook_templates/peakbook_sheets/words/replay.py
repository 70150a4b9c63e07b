"""The controller's results in words, for its sheet and the terminal alike."""

from peakbook.studies.replay.result import Policy, Replay


def named_policies(result: Replay) -> dict[str, Policy]:
    """The three settings of the controller that are reported, by their labels."""
    return {
        "As optimised, with no margins": result.as_optimised,
        "The same battery, best margins": result.tuned,
        "Recommended, capacity too": result.recommended,
    }


def summary(result: Replay) -> tuple[str, list[tuple[str, str]]]:
    if not result.sizing.has_battery:
        return result.headline, []
    currency = result.sizing.currency
    ideal = f"{result.ideal_saving:,.0f} {currency} a year, NPV {result.sizing.npv:,.0f}"
    return result.headline, [
        ("Perfect foresight", ideal),
        *(
            (
                name,
                f"median {each.median_saving:,.0f} (NPV {each.median_npv:,.0f}), nine in ten "
                f"{each.p90_saving:,.0f} (NPV {each.p90_npv:,.0f}); a threshold is missed in "
                f"{each.miss_chance:.0%} of years",
            )
            for name, each in named_policies(result).items()
        ),
    ]
