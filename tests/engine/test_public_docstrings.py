"""Every public name explains itself, in the form of numpydoc."""

import inspect
import re

import pytest

import peakbook

FUNCTIONS = [name for name in peakbook.__all__ if inspect.isfunction(getattr(peakbook, name))]


def sections_of(function):
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", peakbook.__all__)
def test_it_has_a_docstring_of_its_own(name):
    docstring = getattr(peakbook, name).__doc__
    # A dataclass without one is given its signature.
    assert docstring and not docstring.startswith(f"{name}(")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_argument_and_its_result(name):
    function = getattr(peakbook, name)
    sections = sections_of(function)
    entries = re.findall(r"^([\w*, ]+?) : .+\n +\S", sections.get("Parameters", ""), re.MULTILINE)
    described = [each.strip(" *") for entry in entries for each in entry.split(",")]
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    assert sections.get("Returns", "").strip()
