"""Keeps a tiny loss from being shown as "-0", as some spreadsheet programs would show it."""

from collections.abc import Mapping
from typing import Any

_WORDS_OF_MONEY = {"saving", "npv"}


def without_minus_zero(figures: Mapping[str, Any], least_share: float = 0.0005) -> dict[str, Any]:
    """The figures, with 0 for each negative one that would be rounded to 0 when it is shown.

    A key with the word "saving" or "npv" is of money in whole units. Any other is taken to be a
    share, of which `least_share` is the smallest that shows.
    """

    def shown(key: str, value: Any) -> Any:
        least = 0.5 if _WORDS_OF_MONEY & set(key.split("_")) else least_share
        return 0.0 if isinstance(value, float) and -least < value <= 0 else value

    return {key: shown(key, value) for key, value in figures.items()}
