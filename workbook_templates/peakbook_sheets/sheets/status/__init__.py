"""The sheets that tell whether results can be relied on.

Begin with `run_record`, the hidden sheet that keeps each study's status and a copy of the inputs at
the last run. `checks` shows the user which studies are out of date, and whether the workbook's
formulas agree with the engine. `suspect_readings` keeps an answer on suspect readings from passing
on to another load.
"""
