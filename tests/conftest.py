import shutil

import pytest

from support.needs import skip_unless_in_ci


def require_program(name):
    path = shutil.which(name)
    if path is None:
        skip_unless_in_ci(f"{name} is not installed")
    return path


@pytest.fixture(scope="session")
def soffice():
    return require_program("soffice")


@pytest.fixture(scope="session")
def cbc():
    return require_program("cbc")
