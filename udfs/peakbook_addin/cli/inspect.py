"""`peakbook inspect`"""

from typing import TYPE_CHECKING

from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import Json, Meter, MeterFlags

if TYPE_CHECKING:
    from peakbook.meter.profile import Profile

_SHADES = " .:-=+*#%@"
_MOST_ROWS = 14


def inspect(meter: Meter, reading: MeterFlags, as_json: Json = False) -> None:
    """What is read from a meter file, and what is assumed."""
    from peakbook.case import Site, screening_of
    from peakbook.meter.profile import Profile

    site = Site.parse(reading.settings)
    with terminal.showing_progress():
        load = reading.read(meter)
        profile = Profile(load if site.annual_kwh is None else screening_of(load, site).whole)
    terminal.report(profile.to_dict(), (profile.headline, _lines(profile)), as_json)


def _lines(profile: "Profile") -> list[tuple[str, str]]:
    peaks = (
        f"{peak.start.item():%a %Y-%m-%d %H:%M} {peak.power_kw:>12,.2f} kW"
        for peak in profile.peaks
    )
    blank = ("", "")
    return [
        *profile.lines,
        blank,
        ("Highest peaks", "\n".join(peaks)),
        blank,
        *_heat_map(profile),
        blank,
        ("Read and assumed", "\n".join(profile.notes)),
    ]


def _heat_map(profile: "Profile") -> list[tuple[str, str]]:
    """Mean power by hour: a row for each day, or in a longer load for each day of the week."""
    import numpy as np

    from peakbook.load.intervals import weekday_of

    labels = [f"{day:%a %Y-%m-%d}" for day in profile.days.tolist()]
    means_kw = np.ma.masked_invalid(profile.hourly_means_kw)
    if len(labels) > _MOST_ROWS:
        days = np.argsort(weekday_of(profile.days[:7])).tolist()
        labels = [f"{profile.days[day].item():%A}s" for day in days]
        means_kw = np.ma.stack([means_kw[day::7].mean(axis=0) for day in days])
    lowest, highest = means_kw.min(), means_kw.max()
    shades = (
        (1 + (means_kw - lowest) / (highest - lowest or 1) * (len(_SHADES) - 2)).round().filled(0)
    )
    return [
        ("Load by hour", "".join(f"{hour:<6}" for hour in range(0, 24, 3))),
        *(
            (label, "".join(2 * _SHADES[int(shade)] for shade in row))
            for label, row in zip(labels, shades, strict=True)
        ),
        ("", f"from {_SHADES[1]} for {lowest:,.1f} kW to {_SHADES[-1]} for {highest:,.1f} kW"),
    ]
