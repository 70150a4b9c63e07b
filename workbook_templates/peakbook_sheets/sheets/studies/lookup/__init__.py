"""The sheets of the Lookup study: the best battery for each value of one or two inputs.

Begin with `study`, which has the inputs and says how it is run. `cells` stores every result, and
`picker` reads them with formulas that need no add-in.
"""
