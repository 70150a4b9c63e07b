"""From a case to the best battery and its business case. Most studies are built on this.

Begin with `size`. For each technology, `project_years` groups the years that are alike, and weighs
their bills against the price of each size. `variant_search` then tries each way of being billed:
`formulation` states it as the optimiser's problem, and `billed_solution` puts the answer through
the bill calculator. `business_case` turns the best into the `result`.
"""
