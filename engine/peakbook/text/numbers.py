"""Numbers as people type them ("6%", "0,06", "1.234,50", "1 200"), and lists of them."""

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


def parse_fraction(value: object) -> float:
    """As `parse_number`, but also reads "1/5". Raises ZeroDivisionError for "1/0"."""
    if isinstance(value, str) and value.count("/") == 1 and not value.startswith("#"):
        part, whole = map(parse_number, value.split("/"))
        return part / whole
    return parse_number(value)


def split_list(typed: str, *, count_is_known: bool = False) -> list[str]:
    """The entries of a typed list of numbers, still as text.

    Semicolons, line ends and a comma before a space part entries. A space or a comma alone may
    belong to one number, as in "1 200" and "0,5". They part entries only if `count_is_known`: the
    caller then checks how many there are, so that a wrong split cannot go unseen. For the same
    reason blank entries are then kept.
    """
    if not count_is_known:
        return [entry for entry in map(str.strip, re.split(r"[;\n]|,\s", typed)) if entry]
    typed = re.sub(r"\s+%", "%", typed.strip())
    if ";" in typed:
        return [entry.strip() for entry in typed.split(";")]
    has_decimal_commas = re.fullmatch(r"(\d+(,\d+)?%?,?\s+)+\d+(,\d+)?%?", typed)
    return re.split(r",?\s+" if has_decimal_commas else r"\s*,\s*|\s+", typed)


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
