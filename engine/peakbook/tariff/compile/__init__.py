"""A tariff laid over one year, as the plain numbers with which the optimiser prices a dispatch.

Begin with `charges.py`, which defines those numbers. `variants.py` makes one set of them for each
band of full-load hours and each reduction that a battery could reach. It takes the charges on peaks
from `demand.py` and the prices of energy from `energy.py`, whose tiers come from `tiers.py`.
`reach.py` says how far a battery can move a meter's readings, which is what makes a bound tight.
`straight_lines.py` simplifies the numbers for a controller.
"""
