"""Rows and columns of any layout, read as channels.

Begin with `channels.py`, which runs these steps. `grid.py` holds the cells as text, and
`structure.py` finds the headings, the first reading and each column's kind. `records.py` takes out
header and trailer records. `row_times.py` finds when each row was measured, with `row_lengths.py`
for how long it lasts, `yearless.py` for stamps without a year and `given_times.py` for the user's
start and step. `day_rows.py` does so where a row is a whole day. `unstamped_rows.py` judges the
rows that are left without a time, and `row_groups.py` parts the rows of several meters. `values.py`
reads the readings and names faulty cells, and `quality.py` applies the file's own flags, which
`flag_columns.py` finds. Beneath them, `dates.py` and `numbers.py` read whole columns, quickly, by
the cell shapes of `cell_shapes.py`.
"""
