"""Synthetic one-second loads of three steel lines. They imitate no measured plant."""

from collections.abc import Callable

import numpy as np

from peakbook.arrays import Floats
from peakbook.errors import InputError, Problem, suggest
from peakbook.load.series import Load

_START = "2025-01-15T00:00"


def _pulses(
    random: np.random.Generator, seconds: int, every: int, first: int, shape_kw: list[float]
) -> Floats:
    """One shape at regular times, each a little weaker or stronger than the last."""
    series = np.zeros(seconds + len(shape_kw))
    for start in range(first, seconds, every):
        series[start : start + len(shape_kw)] += np.array(shape_kw) * random.uniform(0.96, 1)
    return series[:seconds]


def _swell(seconds: int, every: int, kw: float) -> Floats:
    return kw * np.sin(2 * np.pi * np.arange(seconds) / every)


def _pickling(random: np.random.Generator, seconds: int) -> Floats:
    """Sharp starts of the drives for each coil, and now and then a long surge of bath heating."""
    starts = _pulses(random, seconds, 600, 280, [650, 1400, 700])
    surge = _pulses(
        random,
        seconds,
        14_400,
        1400,
        [*np.linspace(0, 430, 30), *[430] * 100, *np.linspace(430, 0, 30)],
    )
    return 2900 + _swell(seconds, 600, 60) + starts + surge + random.normal(0, 18, seconds)


def _galvanising(random: np.random.Generator, seconds: int) -> Floats:
    """A steady furnace, with a welder that joins each coil to the next."""
    welds = _pulses(random, seconds, 600, 280, [*[260, 520, 540, 300, 0, 0] * 2, 380, 200])
    return 1800 + _swell(seconds, 600, 45) + welds + random.normal(0, 10, seconds)


def _rolling_mill(random: np.random.Generator, seconds: int) -> Floats:
    """Long, heavy passes, each ended by braking that feeds power back."""
    passes = [*np.linspace(0, 3300, 12), *[3100] * 95, *np.linspace(3100, -1500, 8), *[-1500] * 10]
    return 550 + _pulses(random, seconds, 200, 20, passes) + random.normal(0, 35, seconds)


PROCESSES: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "pickling": _pickling,
    "galvanising": _galvanising,
    "rolling mill": _rolling_mill,
}


def process_load(process: str = "pickling", *, seconds: int = 14_400, seed: int = 1) -> Load:
    """A seeded, synthetic load at 1 s: "pickling", "galvanising" or "rolling mill"."""
    if process not in PROCESSES:
        remedy = suggest(process, PROCESSES)
        raise InputError(Problem(process, "There is no such synthetic process.", remedy))
    net_kw = PROCESSES[process](np.random.default_rng(seed), seconds).round(1)
    return Load.from_net_kw(net_kw, _START, 1, f"Synthetic {process} load (seed {seed})")
