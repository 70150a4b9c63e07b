"""The best dispatch within an allowance of wear, found by searching for the price of wear."""

from dataclasses import replace

from peakbook.arrays import Floats
from peakbook.optimise.benders.subproblem import Proposal, Subproblem, Trial

_MOST_TRIALS = 60


def dispatch_within_allowance(
    subproblem: Subproblem,
    proposal: Proposal,
    surcharges: Floats,
    first_price: float,
    tolerance: float,
    estimate: float,
) -> tuple[Trial, list[Floats]]:
    """A dispatch at most `tolerance` dearer than the best, and the cuts that bracket its price.

    Cost against wear is convex and piecewise linear. The chord between a trial over the allowance
    and one under it gives the next price, and a mix of the two meets the allowance exactly.
    The search ends sooner where its cuts already lie far above the master's `estimate`.
    """
    allowed_kwh = proposal.wear_allowed_kwh
    per_kwh_moved, per_kwh_held = subproblem.technology.wear_by_use(subproblem.year.step_hours)
    wear_per_kwh = per_kwh_moved + per_kwh_held * len(subproblem.year.load_kw) / 365
    highest_price = subproblem.miss_penalty / (wear_per_kwh or 1) / 10
    over = under = None
    price, stride, lowest_cost = min(first_price, highest_price), 1.2, -float("inf")
    for _ in range(_MOST_TRIALS):
        trial = subproblem.run(proposal, surcharges, price, recover=True)
        excess_kwh = trial.worn_kwh - allowed_kwh
        lowest_cost = max(lowest_cost, trial.cost + price * excess_kwh)
        # Rounding must not count as excess where the allowance is just what idling needs.
        if excess_kwh > 1e-9 * allowed_kwh:
            over = trial
        else:
            under = trial
        if over and under:
            best = _mixed(over, under, allowed_kwh)
            price = max((under.cost - over.cost) / (over.worn_kwh - under.worn_kwh), 0)
        elif under:
            best = under
            price = price / stride if stride < 10 else 0.0
        else:
            best = replace(trial, cost=trial.cost + highest_price * excess_kwh)
            price = min(price * stride or highest_price * 1e-4, highest_price)
        stride = min(stride**2, 30)
        if best.cost - lowest_cost <= max(tolerance, lowest_cost - estimate):
            break
    return best, [each.cuts for each in (over, under) if each]


def _mixed(over: Trial, under: Trial, allowed_kwh: float) -> Trial:
    share = max((allowed_kwh - under.worn_kwh) / (over.worn_kwh - under.worn_kwh), 0)
    mixed = {
        name: share * getattr(over, name) + (1 - share) * getattr(under, name)
        for name in ("cost", "missed_kwh", "wear_price", "worn_kwh", "flow_kwh", "stored_kwh")
    }
    return replace(under, **mixed)
