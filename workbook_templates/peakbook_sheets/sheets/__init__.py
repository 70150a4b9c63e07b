"""The workbook's sheets: each one's layout, what is read from it and what is written to it.

`inputs/` holds the sheets that a user fills in, and `size/` the results of the main study.
`studies/` holds those of every other study; begin with `studies/audit.py`, the shortest. `status/`
tells whether results are current and agree with each other.
"""
