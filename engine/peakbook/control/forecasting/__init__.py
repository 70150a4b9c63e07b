"""A controller that forecasts the load from the days before, and has no fixed thresholds.

Begin with `setup`, which makes one, and `loop`, which runs it through a year. When the load passes
the peak that is already paid for, `forecast` says what the next hours will bring, and `plan` finds
the lowest peak that the stored energy can hold through them. `recent_days` sums up the past for
all of these. Its constants were chosen on the years that docs/realistic.md describes.
"""
