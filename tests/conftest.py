import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from petro2seis._cli.main import main
from petro2seis._devito.floats import floating_point_mode_kept
from petro2seis.models._declaration import REGISTRY
from tests import other_systems

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

pytest_plugins = ["pytester", "tests.packages", "tests.slow"]

ROOT = Path(__file__).parent.parent


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def pytest_addoption(parser):
    parser.addoption("--as-windows", action="store_true", help="simulate Windows' rules for files")


@pytest.fixture(autouse=True)
def chosen_system(request):
    if request.config.getoption("--as-windows"):
        request.getfixturevalue("windows")


@pytest.fixture
def windows(monkeypatch):
    """The rules of Windows: simulated on Linux, and as they are on Windows."""
    if sys.platform == "linux":
        other_systems.as_windows(monkeypatch)
    elif sys.platform != "win32":
        pytest.skip("the simulation of Windows needs /proc")


@pytest.fixture
def any_case(monkeypatch, tmp_path):
    """The test's folder ignores letter case, as on a Mac or on Windows."""
    if not (tmp_path.parent / tmp_path.name.upper()).exists():
        other_systems.ignore_case(monkeypatch, tmp_path)


@pytest.fixture
def links(tmp_path_factory):
    """For a test that makes symbolic links."""
    try:
        (tmp_path_factory.mktemp("links") / "link").symlink_to("absent")
    except OSError:
        pytest.skip("this user may not make symbolic links")


@pytest.fixture(scope="session")
def data():
    """The folder of public field data, which is not part of the project."""
    folder = Path(os.environ.get("PETRO2SEIS_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the field data are absent; set PETRO2SEIS_DATA to their folder")
    return folder


@pytest.fixture(autouse=True)
def subnormal_numbers():
    """A test that runs a Devito operator of its own would switch them off for all later ones."""
    with floating_point_mode_kept():
        yield


@pytest.fixture
def cli(capsys):
    """Run a command in this process. An unexpected exception fails the test."""

    def run(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def own_registry(monkeypatch):
    """Forget the models that a test registers."""
    for stage, models in REGISTRY.items():
        monkeypatch.setitem(REGISTRY, stage, dict(models))
    monkeypatch.setattr("petro2seis._config.plugins._loaded", [])


@pytest.fixture
def save(tmp_path):
    """Write a file in the test's folder."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
