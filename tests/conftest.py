import pytest
from support import ROOT, octave


@pytest.fixture(scope="session")
def toolbox(tmp_path_factory):
    octave(f"addpath('{ROOT}/matlab'); sparsact_build", cwd=tmp_path_factory.mktemp("elsewhere"))
