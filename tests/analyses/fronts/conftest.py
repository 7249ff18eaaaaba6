import warnings

import pytest


@pytest.fixture(autouse=True)
def only_expected_warnings():
    """No crack grows on these coarse meshes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too coarse")
        yield
