"""What a test does when something outside the project is missing."""

import os
import shutil

import pytest


def skip_unless_in_ci(reason):
    """In CI the test fails, since a skip there would pass unseen."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_program(name):
    path = shutil.which(name)
    if path is None:
        skip_unless_in_ci(f"{name} is not installed")
    return path
