"""Meter files, pasted cells and pandas frames, read into a checked `Load`.

Begin with `reader.py`, which runs these steps. `formats/` opens the source, and `table/` finds the
readings in rows and columns. Both give the channels of `channel.py`, one for each measured
quantity. `channel_roles.py` picks the import, export and generation among them, with the evidence
of `channel_overlap.py`, `net_channel.py` and `net_balance.py`, or by the user's words in
`channel_names.py`.
`units.py` settles their unit. `timing/` puts their readings on even intervals and fills the gaps.
`open_questions.py` gathers all that must be asked into one refusal.
`doubts.py` warns of implausible loads, and `profile.py` works out the figures of the data check.
`suspects.py` finds readings that no site could have drawn, and `screening.py` refuses, drops or
keeps them for a case.

`options.py` holds what a user can say of a file, `vocabulary.py` what headings mean, and
`limits.py` how large a file may be. `load_input.py` lets a case take a pandas frame as its load.

The reader is written by hand because `pandas.read_csv` solves only the easy part. It must be told
where the headings are, the decimal mark and the order of day and month, and it knows nothing of
units, of which end a stamp marks, or of days laid out as rows. Those must be worked out from a
whole column, and asked about where it does not tell. A fault must be named by its line or cell, and
importing pandas would lengthen every start.
"""
