"""A new Windows PC under Wine, with no Python, whose user has spaces, accents and & in her name."""

import os
import pickle
import re
import shutil
import subprocess
import time
from pathlib import Path, PureWindowsPath

import psutil

# Where Debian keeps them. Its wrapper on the PATH wants 32-bit Wine too.
WINE, SERVER = "/usr/lib/wine/wine64", "/usr/lib/wine/wineserver"
USER = "Zoë Müller (R&D)"
_LONGEST_COMMAND_SECONDS = 400
_OVERRIDES = [
    "mscoree,mshtml,winemenubuilder.exe=",
    "ucrtbase=n,b",
    # Wine has these and a new PC does not, so only the zip's own may be loaded.
    "msvcp140,vcruntime140,vcruntime140_1,vcomp140,concrt140=n",
]
# Rust's libraries take their random numbers from this part of Windows 10, which Wine 8 lacks.
_RANDOM_NUMBERS = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


class WinePc:
    def __init__(self, prefix, ucrt):
        self.prefix, self.drive = prefix, prefix / "drive_c"
        self.home = self.drive / "users" / USER
        self.program = self.home / "AppData/Local/Programs/Peakbook"
        self.environment = {
            "HOME": str(prefix.parent),
            "PATH": os.defpath,
            "USER": USER,
            "LC_ALL": "C.UTF-8",
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": ";".join(_OVERRIDES),
        }
        for command in (["wineboot", "-i"], ["winecfg", "-v", "win10"]):
            assert self.run(*command, cwd=prefix.parent)[0] == 0
        self._server("-w")
        # Wine links Documents and the like to this system's folders.
        for link in [each for each in self.home.iterdir() if each.is_symlink()]:
            link.unlink()
            link.mkdir()
        system = self.drive / "windows/system32"
        (system / "ucrtbase.dll").unlink()
        shutil.copyfile(ucrt, system / "ucrtbase.dll")
        definition = prefix.parent / "random.def"
        definition.write_text(_RANDOM_NUMBERS)
        link = ["x86_64-w64-mingw32-ld", "-shared", "-e", "0", definition]
        subprocess.run([*link, "-o", system / "bcryptprimitives.dll"], check=True)
        # Or Wine would boot anew for each command.
        self._server("-p")

    def switch_off(self):
        self._server("-k")
        self._server("-w")

    def restart(self):
        self.switch_off()
        self._server("-p")

    def _server(self, option):
        quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run([SERVER, option], env=self.environment, timeout=120, check=False, **quiet)

    def start(self, *command, cwd=None, variables=None, **streams):
        words = [self.named(each) if isinstance(each, Path) else each for each in command]
        environment = self.environment | (variables or {})
        return subprocess.Popen([WINE, *words], env=environment, cwd=cwd or self.home, **streams)

    def run(self, *command, typed="", **options):
        """The exit code, and all that was printed."""
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        printed, deadline = b"", time.monotonic() + _LONGEST_COMMAND_SECONDS
        with self.start(*command, bufsize=0, **streams, **options) as process:
            process.stdin.write(typed.encode("ascii"))
            process.stdin.close()
            # Wine's own services inherit the pipe and keep it open, so its end may never come.
            os.set_blocking(process.stdout.fileno(), False)
            while (code := process.poll()) is None and time.monotonic() < deadline:
                printed += process.stdout.read() or b""
                time.sleep(0.02)
            process.kill()
            printed += process.stdout.read() or b""
        assert code is not None, f"It hangs, after printing {printed}"
        return code, printed.decode("cp1252", errors="replace")

    def double_click(self, script, **options):
        return self.run("cmd", "/C", script.name, cwd=script.parent, typed="\r\n", **options)

    def named(self, path):
        """A path as Windows knows it."""
        on_c = path.is_relative_to(self.drive)
        return str(
            PureWindowsPath("C:/" if on_c else "Z:/", path.relative_to(self.drive if on_c else "/"))
        )

    def found(self, named):
        path = PureWindowsPath(named)
        return (self.drive if path.drive == "C:" else Path("/")).joinpath(*path.parts[1:])

    def settings(self):
        text = (self.home / ".peakbook/peakbook.conf").read_text(encoding="cp1252")
        return dict(re.findall(r'"(.*)","(.*)"', text))

    @property
    def python(self):
        """The one that Excel would start."""
        return self.found(self.settings()["INTERPRETER_WIN"])

    def contents(self):
        """Every file and folder on C: outside Windows' own."""
        tops = (each for each in self.drive.iterdir() if each.name != "windows")
        return {path for top in tops for path in (top, *top.rglob("*"))}

    def processes(self, word):
        """This PC's processes that have the word in their command."""
        everyone = psutil.process_iter(["cmdline", "environ"])
        ours = (
            p for p in everyone if (p.info["environ"] or {}).get("WINEPREFIX") == str(self.prefix)
        )
        return [each for each in ours if word in " ".join(each.info["cmdline"] or ())]


class ExcelStandIn:
    """This end of tests/windows/inside/excel_stand_in.py. `macro` answers Application.Run."""

    def __init__(self, pc, script, macro=None):
        self.macro = macro
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = pc.start(pc.python, script, **streams)

    def ask(self, *question):
        self._send(question)
        while True:
            kind, content = pickle.load(self.process.stdout)
            if kind != "macro":
                assert kind == "answer", content
                return content
            self._send(self.macro(*content))

    def quit(self):
        self.process.stdin.close()
        self.process.wait(60)
        self.process.stdout.close()
        self.process.stderr.close()

    def _send(self, content):
        pickle.dump(content, self.process.stdin)
        self.process.stdin.flush()
