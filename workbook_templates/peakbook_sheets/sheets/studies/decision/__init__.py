"""The sheets of the Decision study, which chooses a size over several futures.

Begin with `study`, which says how it is run. `futures` has its inputs, and `sheet` its results, in
formulas that follow a change of probability. `rows` is the block for that sheet's lists, and
`stability_map` the chart of where the criteria agree.
"""
