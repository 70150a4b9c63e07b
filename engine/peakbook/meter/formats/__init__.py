"""Kinds of source, each opened as grids of cells or directly as channels.

Begin with `detect.py`, which tells a file's kind and unpacks archives. `delimited.py` (CSV and
other text), `spreadsheets.py` and `frames.py` (pandas) give grids, which `meter.table` reads.
`green_button.py`, `mscons.py` and `nem12.py` read standards whose layout is fixed, and give
channels.
"""
