"""What a real battery loses at coincident peaks, whose hours it is not always warned of.

A replayed controller is told every such hour a day ahead. The tariff's `share_caught` says how
often a real one is, each hour taken on its own.
"""

from math import comb

import numpy as np

from peakbook.arrays import Floats
from peakbook.control.design import Design
from peakbook.load.series import Load
from peakbook.tariff.applicable import terms_of
from peakbook.tariff.coincident import coincident_kw, hours_billed


def missed_saving(
    design: Design, year: Load, grid_kw: Floats, chance: float | None = None
) -> float:
    """What is to come off the saving of a replay, with taxes.

    With a `chance`, it is that of a year so poor that only this share of years is worse.
    """
    tariff, missed = design.tariff, 0.0
    if not tariff.coincident_charges:
        return 0.0
    terms = terms_of(tariff, design.sizing.after.scheme, 0.0)
    before_kw, after_kw = np.maximum(year.net_kw, 0), np.maximum(grid_kw, 0)
    for _, charge in terms.coincident:
        billed = [hours for hours in hours_billed(tariff, charge, year).values() if hours]
        shaved_kw = sum(
            coincident_kw(charge, hours, before_kw) - coincident_kw(charge, hours, after_kw)
            for hours in billed
        )
        if shaved_kw > 0:
            counts = [
                len(hours) for hours in (billed if charge.hours_of == "month" else billed[:1])
            ]
            # On the highest of several hours, one that is missed loses them all.
            at_once = counts if charge.billed_on == "highest" else [1] * sum(counts)
            caught = float(np.mean(charge.share_caught ** np.array(at_once)))
            if chance is not None:
                caught = min(caught, _share_won(len(at_once), caught, chance))
            missed += (1 - caught) * shaved_kw * charge.price_per_kw
    return missed * tariff.demand_price_scale * terms.tax_factor("demand")


def _share_won(tries: int, odds: float, chance: float) -> float:
    """The quantile of the binomial distribution, as a share of the tries."""
    each = [comb(tries, won) * odds**won * (1 - odds) ** (tries - won) for won in range(tries + 1)]
    return int(np.searchsorted(np.cumsum(each), chance)) / tries
