"""The short cuts of the start leave the cycle collector and the libraries as they were."""

import gc
import subprocess
import sys
from importlib import import_module
from types import SimpleNamespace

import pytest
from support import ROOT

from dolfinx_structce.fields.drawing import png
from dolfinx_structce.garbage import collection_paused
from dolfinx_structce.importing import _undocumented, hidden, short_cuts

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


def test_a_linear_solve_draws_its_pictures_without_matplotlib(tmp_path):
    arguments = ["solve", "demos/cases/dcb.toml", "--out", str(tmp_path)]
    arguments += ["--set=loading.steps=1", "--set=loading.displacement=0.1"]
    script = (
        "import sys; from dolfinx_structce.cli import main; "
        f"sys.exit(main({arguments!r}) or 'matplotlib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
    assert {path.name for path in tmp_path.glob("*.png")} == {"curve.png", "interface_1.png"}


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
assert blas.ddot([1, 2], [3, 4]) == 11 and "scipy" not in sys.modules
import scipy.linalg
assert scipy.linalg.blas.ddot([1, 2], [3, 4]) == scipy.linalg._fblas.ddot([1], [11])
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_a_seldom_used_module_runs_once_and_only_when_it_is_used(tmp_path, monkeypatch, capsys):
    (tmp_path / "seldom.py").write_text("print('ran')\nanswer = 42\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("dolfinx_structce.importing._SELDOM_USED", ("seldom", "not_there"))
    finders = [*sys.meta_path]
    with short_cuts():
        module = import_module("seldom")
        assert import_module("seldom") is module and not capsys.readouterr().out
        with pytest.raises(ModuleNotFoundError):
            import_module("not_there")
    del sys.modules["seldom"]
    assert module.answer == 42 and not hasattr(module, "question")
    assert capsys.readouterr().out == "ran\n" and sys.meta_path == finders


def test_a_matplotlib_that_documents_itself_otherwise_is_left_alone():
    artist = SimpleNamespace(Artist=SimpleNamespace(set=lambda: None), kwdoc=str)
    _undocumented(lambda _: None, artist)
    assert artist.kwdoc is str and list(vars(artist.Artist)) == ["set"]


DRAWING = """
def draw():
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2, 2))
    axes = figure.add_subplot()
    axes.plot([0, 1], [1, 3])[0].set(lw=3, color="red")
    axes.set(xlabel="x", ylim=(0, 4))
    axes.grid(linestyle=":")
    return figure
"""


def test_the_short_cuts_change_no_picture_and_leave_the_form_compiler_usable():
    script = f"""
import sys
from dolfinx_structce.importing import short_cuts
{DRAWING}
with short_cuts():
    import ffcx.codegeneration.jit
    from dolfinx_structce.fields.drawing import png

    sys.stdout.buffer.write(png(draw))
from matplotlib.lines import Line2D
assert Line2D.set.__doc__ is None
assert "cffi" not in sys.modules and callable(ffcx.codegeneration.jit.compile_forms)
"""
    ran = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, check=True, stdout=subprocess.PIPE
    )
    exec(DRAWING, names := {})
    assert ran.stdout == png(names["draw"])
