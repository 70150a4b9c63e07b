"""`python -m peakbook_addin` is the `peakbook` command, where pip has made no program for it."""

from peakbook_addin.cli.app import main

if __name__ == "__main__":
    main()
