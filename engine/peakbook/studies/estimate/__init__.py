"""A first estimate from twelve monthly bills. docs/estimate.md gives the method and its record.

Begin with `study`, which sizes a few loads that all match the bills, and `result`, the range that
they span. `inputs` declares what it is told. `bills_file` opens a file or a frame,
`bills_table` finds the months in it and `bill_columns` the kWh and kW. `periods` and `amounts` read
such cells, and `bills` checks them and makes the `billed_year`. `made_load` draws a load through
that year, on a working week from `weeks`, with peaks as high and as sharp as `real_peaks` expects.
`suspect_peaks` asks about a peak or a reading of the shape that dwarfs the others.
"""
