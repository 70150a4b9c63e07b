"""Whether the buyer's rules allow a size that no optimiser has chosen."""

from peakbook.case import Case
from peakbook.storage.technology import Technology


def is_within_limits(
    case: Case, technology: Technology, energy_kwh: float, power_kw: float
) -> bool:
    """The budget and the largest sizes. `technology` is in the site's currency."""
    limits = (
        (energy_kwh, case.rules.max_energy_kwh),
        (power_kw, case.rules.max_power_kw),
        (technology.investment(energy_kwh, power_kw), case.rules.budget),
    )
    return all(most is None or value <= most * (1 + 1e-9) for value, most in limits)
