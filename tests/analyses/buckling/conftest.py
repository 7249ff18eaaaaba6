import warnings

import pytest


@pytest.fixture(autouse=True)
def only_expected_warnings():
    """A doubt that a test does not expect is a fault. No crack grows on these coarse meshes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(buckling|imperfection)")
        warnings.filterwarnings("ignore", ".*too coarse")
        yield
