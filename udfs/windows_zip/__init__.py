"""Builds the zip that installs Peakbook on a Windows PC with no Python. It is not itself installed.

Begin with `build`, which `__main__` calls. `embeddable` takes python.org's package, `libraries`
adds the versions in libraries.lock, and `notices` gathers their licences. `wheels` checks that pip
needs no compiler on any supported system. What the zip runs is in `peakbook_addin.setup.unpack`.
"""
