"""Builds Peakbook's zip for Windows, on any system. It downloads the libraries."""

import sys
from argparse import ArgumentParser
from pathlib import Path

from peakbook import __version__
from peakbook.errors import InputError, PeakbookError
from windows_zip.build import build_zip


def main() -> None:
    parser = ArgumentParser(prog="python -m windows_zip", description=__doc__)
    parser.add_argument("embeddable", type=Path, help="python.org's python-3.X.Y-embed-amd64.zip")
    default = Path("dist") / f"Peakbook-{__version__}-windows.zip"
    parser.add_argument("-o", "--output", type=Path, default=default, help=f"default: {default}")
    given = parser.parse_args()
    try:
        build_zip(given.embeddable, given.output)
    except PeakbookError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    print(f"Wrote {given.output} ({given.output.stat().st_size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main()
