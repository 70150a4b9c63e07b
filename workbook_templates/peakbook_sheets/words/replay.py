"""The controller's results in words, for its sheet and the terminal alike."""

from peakbook.case import Case
from peakbook.sizing.result import Sizing
from peakbook.studies.replay.result import Policy, Replay

# A cautious saving below this share of the realistic one is called "about nothing".
_ABOUT_NOTHING = 0.1


def named_policies(result: Replay) -> dict[str, Policy]:
    """The sizes and margins that are reported for the case's controller, by their labels."""
    best = result.recommended
    named = {"This battery": result.tuned}
    if result.as_optimised.margins != result.tuned.margins:
        named = {
            "This battery, no margins": result.as_optimised,
            "This battery, best margins": result.tuned,
        }
    verdict = "Recommended" if best.expected_npv > 0 else "Best tried, but does not pay"
    return named | {f"{verdict}: {best.energy_kwh:,.0f} kWh and {best.power_kw:,.0f} kW": best}


def missed_peak_warnings(case: Case, sizing: Sizing, policy: Policy) -> list[str]:
    """What one missed peak costs, where the tariff bills it for more than its own month."""
    # Imported here, so that laying out a sheet does not load the solver.
    from peakbook.control.design import Design
    from peakbook.realism.peaks import ChargedPeaks

    if not sizing.has_battery or sizing.project.first_year.demand <= 0:
        return []
    design = Design(case, sizing)
    peaks = ChargedPeaks(design.own_calendar, design.year.net_kw)
    is_yearly = peaks.is_yearly[peaks.prices > 0]
    if not is_yearly.any():
        return []
    if is_yearly.all() and len(is_yearly) == 1:
        is_nothing = policy.p90_saving < _ABOUT_NOTHING * policy.expected_saving
        return [
            "The demand saving rests on one peak, the highest of the year. If the battery misses "
            "it, that year's demand saving is lost. The realistic saving allows for such years, "
            f"and they are why the cautious saving is {'about nothing' if is_nothing else 'lower'}."
        ]
    return [
        "Under this tariff, one peak can set a demand charge for up to a year. If the battery "
        "misses that peak, the saving on that charge is lost for as long. The realistic and the "
        "cautious saving allow for this."
    ]


def summary(result: Replay) -> tuple[str, list[tuple[str, str]]]:
    if not result.sizing.has_battery:
        return result.headline, []
    currency, tuned = result.sizing.currency, result.tuned
    ideal = f"{result.ideal_saving:z,.0f} {currency} a year, NPV {result.sizing.npv:z,.0f}"
    label, best = named_policies(result).popitem()
    return result.headline, [
        ("Perfect foresight", ideal),
        ("Trial, before scaling", f"{tuned.trial_saving:z,.0f} {currency} a year"),
        *((kind.capitalize(), _figures(each)) for kind, each in result.by_controller.items()),
        (label, _figures(best)),
    ]


def _figures(policy: Policy) -> str:
    return (
        f"expected {policy.expected_saving:z,.0f} (NPV {policy.expected_npv:z,.0f}), "
        f"cautious {policy.p90_saving:z,.0f} (NPV {policy.p90_npv:z,.0f})"
    )
