"""The fast method: a small linear program for the sizes, and a compiled loop for the dispatch.

Begin with `loop`. In each round `master` proposes sizes, thresholds and the energy stored between
months. `subproblem` dispatches each year under that proposal with the `kernel`, which also returns
cuts: linear lower bounds on each month's cost, laid out as `cuts` says. The master adds them and
proposes again, until its bound meets a real dispatch. `seeds` are limits that are known before the
first round, `surcharges` bring energy tiers to the kernel, `cut_pool` keeps cuts for later solves,
and `search` runs the loop several times where prices are not convex. `region_copies` tightens the
master where the prices of tiers fall.
"""
