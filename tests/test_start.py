"""The short cuts of the start leave the cycle collector and the libraries as they were."""

import gc
import subprocess
import sys
from importlib import import_module

import pytest
from support import ROOT

from dolfinx_structce.garbage import collection_paused
from dolfinx_structce.importing import hidden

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


def test_a_hidden_module_comes_back_and_a_loaded_one_stays(monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    with pytest.raises(ImportError), hidden("colorsys", "gc"):
        assert import_module("gc") is gc
        import_module("colorsys")
    assert import_module("colorsys") and sys.modules["gc"] is gc


def test_blas_loads_without_scipys_linalg_and_leaves_that_usable():
    script = """
import sys
from dolfinx_structce.importing import fortran_routines
blas = fortran_routines("blas")
assert blas.ddot([1, 2], [3, 4]) == 11 and "scipy.linalg" not in sys.modules
import scipy.linalg
assert scipy.linalg.blas.ddot([1, 2], [3, 4]) == scipy.linalg._fblas.ddot([1], [11])
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
