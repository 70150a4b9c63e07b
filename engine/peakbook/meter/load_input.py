"""The type of an input that holds a load, and that also takes a pandas Series or DataFrame."""

from os import PathLike
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from peakbook.load.series import Load
from peakbook.runtime.frames import is_frame


def _read_if_frame(given: object) -> object:
    if isinstance(given, str | PathLike | list | np.ndarray):
        raise ValueError(
            "This is no load. Give a pandas Series or DataFrame, or what read_meter returns."
        )
    if not is_frame(given):
        return given
    # Imported here, so that a case whose load is already read does not wait for the reader.
    from peakbook.meter.reader import read_meter

    return read_meter(given)


# A frame is read with the default options. Whatever the reader refuses is raised as InputError.
LoadInput = Annotated[Load, BeforeValidator(_read_if_frame)]
