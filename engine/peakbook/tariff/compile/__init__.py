"""A tariff laid over one year, as the plain numbers with which the optimiser prices a dispatch.

Begin with `charges.py`, which defines those numbers. `variants.py` makes one set of them for each
band of full-load hours and each reduction that a battery could reach. It takes the charges on peaks
from `demand.py`, and the energy tiers from `tiers.py`.
"""
