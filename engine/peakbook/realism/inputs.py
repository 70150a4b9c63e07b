"""What a replay assumes of the years to come."""

from peakbook.parameters import SHARE, Parameters, parameter


class ReplayInputs(Parameters):
    """The growth that `replay` and `quote` expect, and how they draw years from the metered one.

    A fixed threshold is tuned and tried on the drawn years. A forecasting controller is tried on
    the metered year itself, and the drawn years only test a limit on import or a reduction.
    docs/inputs.md lists the fields, with their units and defaults. Give them as keywords.
    """

    years: int = parameter(
        80,
        "Years to replay",
        "years",
        help="How many years are drawn from the site's days, to try a fixed threshold on.",
        at_least=10,
        at_most=10_000,
    )
    growth: float = parameter(
        0.0,
        "Expected change in load",
        SHARE,
        help="How far a coming year's load is expected to lie above the metered year's.",
        above=-0.9,
        at_most=1,
    )
    year_noise: float = parameter(
        0.03,
        "Further spread between years",
        SHARE,
        help="Standard deviation of a drawn year's load, beyond that of real sites' years.",
        at_least=0,
        at_most=0.5,
    )
    day_noise: float = parameter(
        0.03,
        "Noise on each day",
        SHARE,
        help="Standard deviation of a factor on each day, which makes peaks not yet metered.",
        at_least=0,
        at_most=0.5,
    )
    interval_noise: float = parameter(
        0.02,
        "Noise on each interval",
        SHARE,
        help="Standard deviation of a factor on each reading.",
        at_least=0,
        at_most=0.2,
        advanced=True,
    )
    season_days: int = parameter(
        14,
        "Season",
        "days",
        help="A day is drawn from the days of its kind that lie at most this far from it.",
        at_least=0,
        at_most=183,
        advanced=True,
    )
    tuning_years: int = parameter(
        20,
        "Years to choose margins on",
        "years",
        help="These are other years than those that the figures are read from.",
        at_least=10,
        at_most=2000,
        advanced=True,
    )
    seed: int = parameter(
        1,
        "Seed",
        help="The same seed draws the same years.",
        at_least=0,
        at_most=2**31,
        advanced=True,
    )
