"""The `peakbook` command. A command's module imports what is heavy only once it runs."""

import atexit
import gc
import sys
from importlib import import_module
from typing import Annotated

import typer

from peakbook import __version__
from peakbook.errors import InputError, PeakbookError
from peakbook.runtime.start_up import collecting_seldom
from peakbook_addin import faults
from peakbook_addin.cli.options import with_groups_spelt_out
from peakbook_addin.cli.repeat import command_to_repeat

# By command: the module that holds the function of that name.
COMMANDS = {
    "demo": "size",
    "size": "size",
    "quote": "quote",
    "estimate": "estimate",
    "new": "workbook",
    "run": "workbook",
    "upgrade": "workbook",
    "bill": "bill",
    "inspect": "inspect",
    "decide": "decide",
    "portfolio": "portfolio",
    "install": "installation",
    "uninstall": "installation",
    "doctor": "installation",
}
_BAD_INPUT, _FAILED = 2, 1


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"peakbook {__version__}")
        raise typer.Exit


def _peakbook(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Which battery a factory or commercial site should buy, and what it is worth."""


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_peakbook)
    for name, module in COMMANDS.items():
        command = getattr(import_module(f"peakbook_addin.cli.{module}"), name)
        app.command(name)(with_groups_spelt_out(command))
    return app


def _flags_of(command: str) -> list[str]:
    commands = getattr(typer.main.get_command(build_app()), "commands", {})
    parameters = commands[command].params if command in commands else ()
    return [name for parameter in parameters for name in parameter.opts]


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 on success, 2 for input that cannot be used, and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page lacks most of the letters that a site's name may hold.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Python would search every object for cycles once more as it ends, to free what ends anyway.
    atexit.register(gc.freeze)
    try:
        with collecting_seldom():
            build_app()(arguments, prog_name="peakbook")
    except PeakbookError as error:
        typed = sys.argv[1:] if arguments is None else arguments
        print(error, file=sys.stderr)
        if again := command_to_repeat(error, typed, _flags_of(typed[0])):
            print(again, file=sys.stderr)
        sys.exit(_BAD_INPUT if isinstance(error, InputError) else _FAILED)
    except Exception as error:
        print(faults.described(error), file=sys.stderr)
        sys.exit(_FAILED)
