"""`peakbook demo`"""

from pathlib import Path
from typing import TYPE_CHECKING

from peakbook.runtime.files import written_whole
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import Json, SolveFlags
from peakbook_addin.cli.outputs import free_name
from peakbook_addin.cli.size import report, write_solved
from peakbook_sheets import registry

if TYPE_CHECKING:
    from peakbook.load.series import Load


def demo(solving: SolveFlags, as_json: Json = False) -> None:
    """Size a battery for a synthetic factory, and write its workbook and meter file here."""
    workbook = free_name(Path("peakbook-demo.xlsx"))
    with terminal.showing_progress():
        case = registry.example("factory").case.with_settings(solving.settings)
        sizing = write_solved(case, workbook)
        meter = _write_meter_file(case.load, Path("peakbook-demo-load.csv"))
    report(sizing, as_json, workbook)
    if not as_json:
        print(f"Its synthetic load is in {meter}. Next, try: peakbook size {meter}")


def _write_meter_file(load: "Load", path: Path) -> Path:
    from peakbook.meter.reader import HEADINGS

    rows = zip(load.starts.tolist(), load.import_kw.tolist(), strict=True)
    lines = [",".join(HEADINGS[:2]), *(f"{start:%Y-%m-%d %H:%M},{kw!r}" for start, kw in rows), ""]
    content = "\n".join(lines).encode()
    if not (path.is_file() and path.read_bytes() == content):
        path = free_name(path)
        with written_whole(path) as scratch:
            scratch.write_bytes(content)
    return path
