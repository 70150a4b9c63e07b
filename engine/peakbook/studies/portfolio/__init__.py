"""Many sites, each sized under two price scenarios, and ranked.

Begin with `study.py`, which finds the sites and ranks them. `inputs.py` declares the folder and the
second scenario, and `site.py` sizes one site. `journal.py` lets an interrupted run resume, and
`cluster.py` sends the sites to a Dask cluster.
"""
