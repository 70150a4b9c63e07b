"""The pieces of the Pyomo models. Each block owns its variables, its limits and its `cost`.

`sizes` (the sizes and their ageing), `demand` (thresholds and minimum charges) and `tiers` (prices
that step with a quantity, laid out by `regions`) serve both the full model and the master.
`storage` and `grid` have a variable for each interval, and serve the full model alone. `steps` says
which intervals those are.
"""
