"""The search for the best hybrid store.

Begin with `search`. It has `screening` estimate every design, and then has `evaluate` simulate and
value the promising ones. For one design, `module_count` adds modules until the `simulation` keeps
every limit, and `spare_capacity` trades with the battery capacity that shaving leaves over.
`report` bills the few designs that are shown.
"""
