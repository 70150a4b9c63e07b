"""How much more cautious a controller is than the optimum that it was set up from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Margins:
    """Three safety margins, each a share: 0.05 is 5%, and 0 keeps the optimum's own figure."""

    # Raises every import threshold by this share, so that the battery is emptied less often.
    threshold: float = 0.0
    # The share of the usable energy that is held back for peaks, on top of the planned reserve.
    reserve: float = 0.0
    # Buys this share more kWh than the optimum.
    energy: float = 0.0
