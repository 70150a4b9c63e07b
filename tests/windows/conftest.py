"""These tests tell one story, in order, on one PC. .ci/windows fetches what they need."""

import os
import zipfile
from pathlib import Path

import pytest

from support.wine import WinePc
from windows_zip.build import build_zip


@pytest.fixture(scope="session")
def built_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("built") / "Peakbook.zip"
    build_zip(Path(os.environ["EMBEDDABLE_PYTHON"]), path)
    return path


@pytest.fixture(scope="session")
def pc(tmp_path_factory):
    pc = WinePc(tmp_path_factory.mktemp("wine") / "pc", os.environ["MICROSOFT_UCRT"])
    yield pc
    pc.switch_off()


@pytest.fixture(scope="session")
def unpacked(pc, built_zip):
    """Its name has what cmd.exe would act on, and letters that the PC's code page lacks."""
    folder = pc.home / "Downloads" / "Péakbook & Søn Łódź (1)"
    with zipfile.ZipFile(built_zip) as archive:
        archive.extractall(folder)
    return folder


@pytest.fixture(scope="session")
def work(pc):
    folder = pc.home / "Documents" / "Angebote für März"
    folder.mkdir()
    return folder


@pytest.fixture(scope="session")
def before_installing(pc, unpacked, work):
    return pc.contents()


@pytest.fixture(scope="session")
def installed(pc, unpacked, before_installing):
    """What Install printed. The PC has another Python's settings, which must not be used."""
    (pc.prefix.parent / "numpy.py").write_text("raise ImportError('a stranger')")
    strangers = dict.fromkeys(("PYTHONPATH", "PYTHONHOME"), pc.named(pc.prefix.parent))
    pc.environment |= strangers
    code, printed = pc.double_click(unpacked / "Install.cmd")
    assert code == 0, printed
    return printed
