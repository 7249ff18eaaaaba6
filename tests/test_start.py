"""The start pauses the cycle collector, and leaves it as it was."""

import gc
import subprocess
import sys

import pytest
from helpers.paths import ROOT

from dolfinx_structce.garbage import collection_paused

SCRIPT = """
import gc
import dolfinx_structce as ce

def keeps_these_globals_in_a_cycle(): pass

left_open = open({path!r}, "w")
collections = []
gc.callbacks.append(lambda phase, _: phase == "start" and collections.append(phase))
ce.Problem
left_open.write(f"{{len(collections)}} {{gc.isenabled()}}")
gc.callbacks.clear()
"""


@pytest.mark.slow
def test_the_imports_do_not_collect_and_the_callers_objects_are_still_finalised(tmp_path):
    path = tmp_path / "left_open.txt"
    subprocess.run([sys.executable, "-c", SCRIPT.format(path=str(path))], cwd=ROOT, check=True)
    collections, enabled = path.read_text().split()
    assert int(collections) <= 2  # over 200 without the pause
    assert enabled == "True"


def test_pauses_nest_and_end_on_an_error():
    with pytest.raises(KeyError), collection_paused():
        with collection_paused():
            pass
        assert not gc.isenabled()
        raise KeyError
    assert gc.isenabled()
