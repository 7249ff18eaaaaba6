import pytest
from runs.commands import small_arguments, structce


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    """The folder and the process of the small DCB, run from the command line. Do not change it."""
    folder = tmp_path_factory.mktemp("unbroken")
    result = structce(*small_arguments(folder))
    assert result.returncode == 0, result.stderr
    return folder, result
