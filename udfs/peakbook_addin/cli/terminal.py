"""What commands print: results on stdout, and progress on stderr."""

import json
import math
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peakbook.runtime import progress

# Work that is over sooner than this shows no progress in a log.
_QUIET_SECONDS = 3.0


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def print_summary(
    headline: str, lines: Iterable[tuple[str, str]] = (), warnings: Iterable[str] = ()
) -> None:
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, highlight=False, emoji=False)
    console.print(headline, style="bold")
    table = Table.grid(padding=(0, 3))
    table.add_column(style="dim")
    table.add_column(overflow="fold")
    for line in lines:
        table.add_row(*line)
    if table.row_count:
        console.print()
        console.print(table)
    print_warnings(warnings)


def print_warnings(warnings: Iterable[str]) -> None:
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False)
    for warning in warnings:
        console.print(f"\nWarning: {warning}", style="yellow")


def report(
    result: Mapping[str, Any],
    summary: tuple[str, Iterable[tuple[str, str]]],
    as_json: bool,
    workbook: Path | None = None,
) -> None:
    """Print a result as JSON or as a summary, with the workbook that now holds it, if any."""
    if as_json:
        print_json({**result, **({"workbook": str(workbook)} if workbook else {})})
        return
    print_summary(*summary, result.get("warnings", ()))
    if workbook:
        print(f"\nWrote {workbook}")


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show progress as a bar in a terminal, and elsewhere as a line every few seconds."""
    if not sys.stderr.isatty():
        with _logging_progress():
            yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn("line"), text, BarColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(activity: str, share_done: float | None) -> None:
            # Without a total the bar pulses, and `update` cannot take a total away again.
            bar.tasks[0].total = None if share_done is None else 1.0
            bar.update(task, description=activity, completed=min(share_done or 0, 0.999))

        with progress.reporting_to(show):
            yield


@contextmanager
def _logging_progress() -> Iterator[None]:
    """Log progress from a timer, since a long step such as compiling reports only its start."""
    latest = [""]
    finished = threading.Event()

    def note(activity: str, share_done: float | None) -> None:
        latest[0] = f"{activity} ({share_done:.0%})" if share_done else activity

    def write_changes() -> None:
        written = ""
        while not finished.wait(_QUIET_SECONDS):
            if latest[0] != written:
                written = latest[0]
                print(written, file=sys.stderr, flush=True)

    clock = threading.Thread(target=write_changes, daemon=True)
    clock.start()
    try:
        with progress.reporting_to(note):
            yield
    finally:
        finished.set()
        clock.join()


def _plain(value: Any) -> Any:
    """numpy's values as Python's, and an undefined figure as None."""
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
