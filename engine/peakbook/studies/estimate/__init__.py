"""A first estimate from twelve monthly bills. docs/estimate.md gives the method and its record.

Begin with `study`, which sizes a few loads that all match the bills, and `result`, the range that
they span. `inputs` declares what it is told. `bills_file` opens the bills, and `bills_table` finds
their rows. `month_columns` chooses the months and `bill_columns` the kWh and kW, unless
`bill_headings` doubts those. `kept_remarks` stores what was assumed there. `periods` and `amounts`
read the cells, and `bills` checks them and makes the `billed_year`. `made_load` draws a load
through that year, on a working week from `weeks`, with peaks as high and as sharp as `real_peaks`
expects. `suspect_peaks` asks about peaks that fit neither the others nor the kWh, and about such a
reading of the shape.
"""
