"""The sheets of the Quote study: a proposal on one page.

Begin with `study`, which has the inputs and says how it is run. `proposal` is the page itself, and
`series` stores its monthly peaks and cash flows. `live_cash` is a sheet of the customer's copy
only, which `peakbook_sheets.customer_copy` builds.
"""
