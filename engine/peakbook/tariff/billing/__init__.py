"""The bill for a year of load, worked out line by line as a utility would.

Begin with `calculator.py`, which gathers the charges of `lines.py` and adds reductions, taxes and
minimums. `statement.py` holds the `Bill` that results, and `warnings.py` what its reader must know.
`invoices.py` compares a bill with real invoices. Nothing here imports `tariff.compile`, so that a
bill can check the prices that the optimiser used.
"""
