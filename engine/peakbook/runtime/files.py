"""Writing a file without losing one: whole or not at all, and under a name that is free."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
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


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Write all of these small files or, if one cannot be written, leave them all as they were."""
    found = {path: _content_of(path) for path in contents}
    # One that is right already may be in use, such as the script that started this process.
    earlier = {path: content for path, content in found.items() if content != contents[path]}
    try:
        # Every scratch file is complete before the first takes its place.
        with ExitStack() as waiting:
            for path in reversed(earlier):
                _fill(waiting.enter_context(written_whole(path)), contents[path])
    except BaseException:
        for path, content in earlier.items():
            with suppress(OSError, InputError):
                _put_back(path, content)
        raise


def _content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        message = f"The file cannot be read ({error.strerror})."
        raise InputError(
            Problem(str(path), message, "Close the program that has it open.")
        ) from error


def _fill(path: Path, content: bytes) -> None:
    path.write_bytes(content)
    if content.startswith(b"#!"):
        path.chmod(0o755)


def _put_back(path: Path, content: bytes | None) -> None:
    if content is None:
        path.unlink(missing_ok=True)
    elif _content_of(path) != content:
        with written_whole(path) as scratch:
            _fill(scratch, content)


def cache_folder() -> Path:
    """Where Peakbook keeps, for this user, what it could work out again."""
    from platformdirs import user_cache_path

    return user_cache_path("peakbook", appauthor=False)


def free_name(path: Path) -> Path:
    """`path`, or else the first of `name-2`, `name-3` and so on that is not taken."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in numbered if not each.exists()) if path.exists() else path
