"""A battery controller that sees only the past, as a real one must.

Begin with `setup`, which makes a controller from a sized battery and its `margins`. `thresholds`
are the imports that it tries to hold, and `timetable` says by the clock how much energy to keep for
peaks and when to shift the rest. `rule_based` is the compiled loop that runs through a year.
docs/controller.md describes the rules. What a controller earns is worked out in `studies/replay`.
"""
