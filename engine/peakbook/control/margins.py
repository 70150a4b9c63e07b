"""How much more cautious a controller is than its plain settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Margins:
    """Three safety margins, each a share: 0.05 is 5%, and 0 changes nothing."""

    # Raises every fixed threshold by this share, so that the battery is emptied less often.
    threshold: float = 0.0
    # The share of the usable energy that is held back for peaks, on top of the planned reserve.
    reserve: float = 0.0
    # How much more kWh are bought than in the optimum. It is reported, and no controller reads it.
    energy: float = 0.0
