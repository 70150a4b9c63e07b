"""From a channel's stamps to even intervals on the site's clock.

Begin with `intervals.py`, whose `Placer` runs these steps. `stamps.py` finds the step, and whether
stamps mark starts or ends. `elapsed.py` finds the clock changes that the stamps show, by the
calendars of `clock_changes.py`, and removes repeated readings. `lengths.py` finds how long each
reading lasts, and `gaps.py` fills what is still missing. Before all of them, `totals.py` and
`sums.py` take out the rows that total a longer period.
"""
