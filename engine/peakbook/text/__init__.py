"""Reading what people type, and wording what they are shown. It knows nothing of batteries.

`numbers.py` reads numbers and lists of them, and `times.py` reads and shows dates, months and times
of day. `cells.py` holds the facts that all spreadsheets share. `words.py` words moments, lengths of
time, sums of money and lists for messages.
"""
