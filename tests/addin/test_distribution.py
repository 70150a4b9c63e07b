"""Installed outside the checkout, from a wheel and from a git URL, the product runs.

Only Peakbook is installed afresh. Its dependencies are those of the present environment.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
RUN_INSTALLED = """import sys
from importlib.metadata import Distribution
from pathlib import Path
site = Path(sys.argv.pop(1))
[script] = Distribution.at(next(site.glob("peakbook-*.dist-info"))).entry_points
try:
    script.load()()
finally:
    ours = [m for name, m in sys.modules.items() if name.startswith("peakbook")]
    assert all(site in Path(module.__file__).parents for module in ours)
"""


def pip(*arguments):
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *options], check=True)


def lend_compiled_kernels(site):
    """numba takes them only for the same source. test_compiled.py tests a first compilation."""
    for kernel in (ROOT / "engine").rglob("*.nb[ic]"):
        copy = site / kernel.relative_to(ROOT / "engine")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(kernel, copy)


def run_installed(source, folder, *arguments):
    site = folder / "site"
    pip("install", source, "--target", site, "--no-compile")
    lend_compiled_kernels(site)
    command = [sys.executable, "-c", RUN_INSTALLED, str(site), *arguments, "--json"]
    environment = {**os.environ, "PYTHONPATH": str(site)}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_demo_runs_from_a_wheel_and_replaces_no_file(tmp_path):
    pip("wheel", ROOT, "--wheel-dir", tmp_path)
    (tmp_path / "peakbook-demo.xlsx").write_bytes(b"mine")
    result = run_installed(next(tmp_path.glob("*.whl")), tmp_path, "demo")
    assert result["npv"] > 0 and result["workbook"] == "peakbook-demo-2.xlsx"
    assert (tmp_path / "peakbook-demo.xlsx").read_bytes() == b"mine"
    meter = (tmp_path / "peakbook-demo-load.csv").read_text(encoding="utf-8")
    assert len(meter.splitlines()) == 1 + 35_040


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_the_demo_runs_from_a_git_url(tmp_path):
    result = run_installed(f"git+{ROOT.as_uri()}", tmp_path, "demo")
    assert (tmp_path / result["workbook"]).stat().st_size > 0
