"""A site's load, once it has been read, and the year that is billed.

Begin with `series.py`, which holds the public `Load`. Its arrays and arithmetic are in
`intervals.py`. `billing_year.py` makes one year of a longer or a shorter load. `synthetic.py`
invents a factory for demos and tests. Files are read in `peakbook.meter`.
"""
