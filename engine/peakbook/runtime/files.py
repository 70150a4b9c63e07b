"""Writing a file without losing one: whole or not at all, and under a name that is free."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from peakbook.errors import InputError, Problem


@contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a scratch path beside `target`, which replaces it only if the block succeeds."""
    scratch = target.parent / f".{uuid.uuid4().hex[:12]}.part{target.suffix}"
    try:
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        remedy = (
            "Close it if it is open in Excel, or choose another name or folder."
            if target.parent.is_dir()
            else "Its folder does not exist: create it, or choose another."
        )
        message = f"The file cannot be written ({error.strerror or error})."
        raise InputError(Problem(str(target), message, remedy)) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def free_name(path: Path) -> Path:
    """`path`, or else the first of `name-2`, `name-3` and so on that is not taken."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in numbered if not each.exists()) if path.exists() else path
