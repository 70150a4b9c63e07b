"""What a test does when something outside the project is missing."""

import os

import pytest


def skip_unless_in_ci(reason):
    """In CI the test fails, since a skip there would pass unseen."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
