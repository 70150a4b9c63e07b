"""Sizing sites on a Dask cluster, whose workers need not see the folder."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from peakbook import __version__
from peakbook.errors import InputError, PeakbookError, Problem
from peakbook.meter.limits import MOST_FILE_BYTES
from peakbook.runtime import progress
from peakbook.studies.portfolio.site import SiteJob, SiteResult

_SECONDS_TO_CONNECT = 10
_SECONDS_WITHOUT_WORKERS = 120
# Files on their way at once, for each of the cluster's threads. This bounds the memory.
_FILES_A_THREAD = 2


def size_on_cluster(
    job: SiteJob, paths: list[Path], scheduler: str, on_done: Callable[[SiteResult], None]
) -> list[SiteResult]:
    """Size each file on the cluster. If a worker is lost, Dask gives its sites to another."""
    sites: list[SiteResult] = []

    def finish(site: SiteResult) -> None:
        on_done(site)
        sites.append(site)

    waiting = paths[::-1]
    running: dict[Any, Path] = {}
    with _connected(scheduler) as client:
        while waiting or running:
            progress.report(
                f"Sizing sites: {len(sites):,} of {len(paths):,}", len(sites) / len(paths)
            )
            most = _FILES_A_THREAD * _thread_count(client)
            while waiting and len(running) < most:
                path = waiting.pop()
                if (content := _content(path)) is None:
                    finish(job(path))
                else:
                    future = client.submit(_size, job, path.name, content, __version__, pure=False)
                    running[future] = path
            for future in _finished(list(running)):
                finish(_result(future, running.pop(future)))
    return sites


def _size(job: SiteJob, name: str, content: bytes, version: str) -> SiteResult:
    if version != __version__:
        return SiteResult(
            name, reason=f"A worker has Peakbook {__version__}. Install {version} on it."
        )
    return job.from_content(name, content)


def _connected(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = 'Install Peakbook with its extra "cluster".'
        raise InputError(Problem("--scheduler", "A cluster needs Dask.", remedy)) from None
    try:
        return Client(scheduler, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        message = f"No Dask scheduler answers there ({error})."
        raise InputError(Problem(scheduler, message, "Check its address and port.")) from None


def _thread_count(client: Any) -> int:
    try:
        client.wait_for_workers(1, timeout=_SECONDS_WITHOUT_WORKERS)
        return max(sum(client.nthreads().values()), 1)
    except Exception as error:
        raise PeakbookError(
            f"The cluster is gone or has no workers ({error}). Run again to resume."
        ) from error


def _content(path: Path) -> bytes | None:
    """The file's bytes, or None if it is too large or cannot be opened.

    Such a file is given to the reader on this machine, which words the refusal.
    """
    with suppress(OSError):
        return path.read_bytes() if path.stat().st_size <= MOST_FILE_BYTES else None
    return None


def _finished(futures: list[Any]) -> list[Any]:
    from distributed import wait

    with suppress(TimeoutError):
        wait(futures, timeout=2, return_when="FIRST_COMPLETED") if futures else None
    return [future for future in futures if future.done()]


def _result(future: Any, path: Path) -> SiteResult:
    if future.cancelled():
        raise PeakbookError("The cluster dropped the work. Run again to resume.")
    try:
        return future.result()
    except Exception as error:
        return SiteResult(path.name, reason=f"The cluster failed on this file: {error!r}")
