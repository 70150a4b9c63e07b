"""The sites that are done, kept on disk so that an interrupted run resumes."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from peakbook import __version__
from peakbook.runtime.files import cache_folder
from peakbook.studies.portfolio.site import SiteJob, SiteResult


class Journal:
    """A file in the user's cache folder, with a line for each site that is done.

    Other inputs or another version of Peakbook use another file, and a meter file that has changed
    is sized again. Where the cache folder cannot be written, the run goes on without it.
    """

    def __init__(self, folder: Path, job: SiteJob, paths: list[Path]) -> None:
        with np.printoptions(threshold=2**62, floatmode="unique"):
            identity = repr((__version__, str(folder), job))
        name = hashlib.sha256(identity.encode(errors="backslashreplace")).hexdigest()[:32]
        self._path = cache_folder() / "portfolios" / f"{name}.jsonl"
        # Taken before any file is read, so that one edited meanwhile does not pass as done.
        self._stamps = {path.name: _stamp(path) for path in paths}

    def done(self) -> dict[str, SiteResult]:
        sites = {}
        with suppress(OSError), self._path.open(encoding="ascii", errors="replace") as lines:
            for line in lines:
                # The last line of an interrupted run may be cut short.
                with suppress(ValueError, KeyError, TypeError):
                    stamp, figures = json.loads(line)
                    if stamp == self._stamps[figures["file"]]:
                        sites[figures["file"]] = SiteResult.from_dict(figures)
        return sites

    def add(self, site: SiteResult) -> None:
        """Record a site. One that failed is left to be tried again: its file may be locked."""
        if not site.reason:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="ascii") as lines:
                    lines.write("\n" + json.dumps([self._stamps[site.file], site.to_dict()]))

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()


def _stamp(path: Path) -> list[int]:
    with suppress(OSError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return []
