"""The files that tell the add-in which Python to start."""

import re
import shlex
from pathlib import Path

from peakbook.errors import InputError, Problem
from peakbook_addin.setup.machine import Machine
from peakbook_addin.xlam import bridge

# xlwings' AppleScript puts the interpreter's path into a shell command without quotes.
_NEEDS_NO_QUOTES = re.compile(r"[\w./@+-]+", re.ASCII)


def settings_files(machine: Machine) -> dict[Path, bytes]:
    """Their contents, by path. Raises InputError if Excel could not start this Python."""
    return _for_mac(machine) if machine.system == "mac" else _for_windows(machine)


def _for_windows(machine: Machine) -> dict[Path, bytes]:
    if "WindowsApps" in machine.base_prefix.parts:
        raise _refusal(
            machine,
            "This Python is the Microsoft Store's, whose files in AppData Excel cannot see.",
            "Install Peakbook's Windows zip, which brings its own Python.",
        )
    if machine.dll_folder is None:
        raise _refusal(machine, "xlwings was installed without its DLLs.", machine.dll_remedy)
    text = _settings_text(
        {
            "INTERPRETER_WIN": machine.interpreter,
            "DLL FOLDER": machine.dll_folder,
            "WORKBOOKS": machine.workbooks_folder,
        }
    )
    try:
        return {machine.settings_file: text.replace("\n", "\r\n").encode(machine.encoding)}
    except UnicodeEncodeError as error:
        raise _refusal(
            machine,
            f'Its path, or your home folder\'s, holds "{error.object[error.start]}", '
            "which Excel's macros cannot read on this PC.",
            'Have an administrator set Windows\' "Language for non-Unicode programs" to the '
            "language of that name, and restart the PC.",
        ) from None


def _for_mac(machine: Machine) -> dict[Path, bytes]:
    files = {machine.applescript: bridge.applescript()}
    interpreter = machine.interpreter
    if not _NEEDS_NO_QUOTES.fullmatch(interpreter.as_posix()):
        launch = f'#!/bin/sh\nexec {shlex.quote(str(interpreter))} "$@"\n'
        files[machine.launcher] = launch.encode()
        interpreter = machine.launcher
    if not _NEEDS_NO_QUOTES.fullmatch(interpreter.as_posix()):
        raise _refusal(
            machine,
            "Its path and your home folder's both hold a space or an accent.",
            "Install Python and Peakbook in a folder without, such as /Users/Shared/peakbook.",
        )
    text = _settings_text({"INTERPRETER_MAC": interpreter, "WORKBOOKS": machine.workbooks_folder})
    return files | {machine.settings_file: text.encode()}


def _settings_text(settings: dict[str, Path]) -> str:
    return "".join(f'"{key}","{path}"\n' for key, path in settings.items())


def _refusal(machine: Machine, message: str, remedy: str) -> InputError:
    return InputError(Problem(str(machine.interpreter), message, remedy))
