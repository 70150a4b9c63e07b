"""Several files are replaced together, or not at all."""

from pathlib import Path

import pytest

from peakbook.errors import InputError
from peakbook.runtime.files import write_together


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("fault", [PermissionError(13, "Access is denied"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("failing", range(3))
def test_a_fault_at_any_step_leaves_every_file_as_it_was(
    tmp_path, monkeypatch, fault, step, failing
):
    (tmp_path / "a").write_bytes(b"old a")
    (tmp_path / "c").write_bytes(b"old c")
    before, original, calls = contents(tmp_path), getattr(Path, step), iter(range(99))
    new = {tmp_path / name: f"new {name}".encode() for name in "abc"}

    def failing_once(*arguments):
        if next(calls) == failing:
            raise fault
        return original(*arguments)

    monkeypatch.setattr(Path, step, failing_once)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_together(new)
    assert contents(tmp_path) == before
    write_together(new)
    assert contents(tmp_path) == {path.name: content for path, content in new.items()}
