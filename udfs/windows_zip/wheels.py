"""Checks that `pip install .` needs no compiler on any supported system and Python.

pip takes each library's newest version even if that has no wheel. So what is chosen from wheels
alone must be what is chosen freely. Run it with `python -m windows_zip.wheels`.
"""

import os
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"
_PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# By uv's name for the system.
SUPPORTED = {
    "x86_64-pc-windows-msvc": _PYTHONS,
    "aarch64-apple-darwin": _PYTHONS,
    # The last numba for an Intel Mac is older than Python 3.14.
    "x86_64-apple-darwin": _PYTHONS[:-1],
    "x86_64-manylinux_2_28": _PYTHONS,
    "aarch64-manylinux_2_28": _PYTHONS,
}
_OLDEST_MACOS = "13.0"


def fault_of(system: str, python: str, project: Path = PROJECT) -> str:
    """Empty if wheels alone serve."""
    command = [sys.executable, "-m", "uv", "pip", "compile", str(project), "--quiet", "--no-header"]
    command += ["--no-annotate", "--no-python-downloads", "--python", sys.executable]
    command += ["--python-platform", system, "--python-version", python]
    environment = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": _OLDEST_MACOS}
    chosen = []
    for options in (["--only-binary", ":all:"], []):
        done = subprocess.run(
            [*command, *options], env=environment, capture_output=True, text=True, check=False
        )
        if done.returncode:
            return done.stderr.strip()
        chosen.append(set(done.stdout.split()))
    with_wheels, newest = chosen
    without = sorted(newest - with_wheels)
    return f"pip would take {', '.join(without)}, not all of which have wheels." if without else ""


def main() -> None:
    pairs = [(system, python) for system, pythons in SUPPORTED.items() for python in pythons]
    faults = [f"{s}, Python {p}: {fault}" for s, p in pairs if (fault := fault_of(s, p))]
    if faults:
        sys.exit("\n".join(faults))
    print(f"Wheels alone serve all {len(pairs)} pairs of a system and a Python.")


if __name__ == "__main__":
    main()
