"""Numbers as people type them: "6%", "0,06", "1.234,50", "1 200"."""

import math
import re
from decimal import Decimal
from numbers import Real

_IGNORED = re.compile(r"[\s'’€$£¥]")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{decimal}\d*)?")
    for mark, decimal in (",.", ".,")
}


def parse_number(value: object) -> float:
    """Read one typed number, or raise ValueError with a sentence and a remedy for the user."""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number = float(value)
    elif isinstance(value, str):
        number = _parse_text(value.strip())
    else:
        raise ValueError(f"{value} is not a number. Type a number.")
    if not math.isfinite(number):
        raise ValueError(f"{value} is not a finite number. Type a number.")
    return number


def _parse_text(typed: str) -> float:
    if typed.startswith("#"):
        raise ValueError(f"The cell shows the error {typed}. Mend its formula or type a number.")
    text = _IGNORED.sub("", typed).replace("−", "-")
    is_percentage = text.endswith("%")
    text = text.removesuffix("%")
    if _COULD_BE_THOUSANDS.fullmatch(text) and not is_percentage:
        raise ValueError(
            f'"{typed}" could be {text.replace(",", "")} or {text.replace(",", ".")}. '
            "Type the one that you mean."
        )
    if not _PLAIN.fullmatch(text):
        for mark, grouped in _GROUPED.items():
            if grouped.fullmatch(text) and not _COULD_BE_THOUSANDS.fullmatch(text):
                text = text.replace(mark, "")
                break
        text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise ValueError(f'"{typed}" is not a number. Type a number, such as 0.06 or 6%.')
    return float(Decimal(text) / 100) if is_percentage else float(text)
