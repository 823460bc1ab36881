import importlib
import sys

import pytest
from support import ROOT, octave, run


@pytest.fixture(scope="session")
def toolbox(tmp_path_factory):
    octave(f"addpath('{ROOT}/matlab'); sparsact_build", cwd=tmp_path_factory.mktemp("elsewhere"))


@pytest.fixture(scope="session")
def wheel():
    """This machine's."""
    target = run("rustc", "--print", "host-tuple").stdout.strip()
    run("make", "-C", ROOT, "wheel", f"WHEELS={target}")
    return max((ROOT / "target/wheels").glob("*.whl"), key=lambda path: path.stat().st_mtime)


@pytest.fixture(scope="session")
def site_packages(wheel, tmp_path_factory):
    """A folder with the package alone, for the tests' own Python."""
    folder = tmp_path_factory.mktemp("site-packages")
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder, wheel)
    return folder


@pytest.fixture(scope="session")
def sparsact(site_packages):
    sys.path.insert(0, str(site_packages))
    return importlib.import_module("sparsact")
