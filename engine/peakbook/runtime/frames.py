"""Recognising and making pandas objects, without importing pandas before one is wanted."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

if TYPE_CHECKING:
    import pandas

Frame: TypeAlias = "pandas.Series | pandas.DataFrame"


def is_frame(value: object) -> TypeGuard[Frame]:
    """Whether `value` is a pandas Series or DataFrame. Whoever made one has imported pandas."""
    loaded = sys.modules.get("pandas")
    return loaded is not None and isinstance(value, loaded.Series | loaded.DataFrame)


def frame_of(
    records: Iterable[Mapping[str, Any]],
    columns: Sequence[str],
    *,
    text: Sequence[str] = (),
    index: str | None = None,
) -> "pandas.DataFrame":
    """A DataFrame with a row for each record, and these columns even if there is no record.

    A value that is None or absent is missing. Every column that is not named in `text` is
    numeric, even where all of its values are missing. The column `index` becomes the index.
    """
    import pandas

    frame = pandas.DataFrame(list(records), columns=list(columns))
    for name in columns:
        if name not in text:
            frame[name] = pandas.to_numeric(frame[name])
    return frame.set_index(index) if index else frame


def flattened(record: Mapping[str, Any]) -> dict[str, Any]:
    """`{"low": {"npv": 1}}` as `{"low_npv": 1}`: the names of nested JSON keys as columns."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat |= {f"{key}_{inner}": each for inner, each in value.items()}
        else:
            flat[key] = value
    return flat
