"""The Python package, and all that needs the compiler, tested on the checkout's ./pdesmas."""

import os
import subprocess
import tempfile

import pytest

from support import LAUNCHER


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    subprocess.run([LAUNCHER, "--version"], check=True)
    os.environ["PDESMAS_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder
