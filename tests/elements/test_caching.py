"""No state of the disk cache stops a run or changes a result."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.event import install_recorder

from dolfinx_structce.elements import caching
from dolfinx_structce.elements.caching import cache_directory
from dolfinx_structce.elements.compiling import _kind, compiled
from dolfinx_structce.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def halve(x):
    return x / 2


def corner(matrix, factor=2):
    if matrix.size == 0:
        raise ValueError("no corner")
    return factor * matrix[0, 1], np.zeros(2)


def loads_in_a_new_run():
    """How many of two signatures came from the disk."""
    function = compiled(halve)
    with install_recorder("numba:compile") as events:
        assert (function(3), function(1.0 + 2j)) == (1.5, 0.5 + 1j)
    return 2 - len(events.buffer) // 2


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))


@pytest.mark.slow
@pytest.mark.parametrize("share", [0, 0.5])
def test_truncated_files_are_replaced(share):
    assert loads_in_a_new_run() == 0
    for path in cache_directory().iterdir():
        os.truncate(path, int(share * path.stat().st_size))
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 2)


def test_one_wrong_byte_in_the_code_is_noticed():
    assert loads_in_a_new_run() == 0
    for path in cache_directory().iterdir():
        contents = bytearray(path.read_bytes())
        contents[contents.index(b"\x7fELF") + 100] ^= 0xFF
        path.write_bytes(contents)
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 2)


def test_a_file_with_the_code_of_another_signature_is_replaced():
    assert loads_in_a_new_run() == 0
    first, second = cache_directory().iterdir()
    second.write_bytes(first.read_bytes())
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (1, 2)


def test_a_folder_that_cannot_be_made_gets_one_warning(tmp_path):
    (tmp_path / "cache").touch()
    with pytest.warns(RuntimeWarning, match="NUMBA_CACHE_DIR") as warnings:
        assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 0)
    assert len(warnings) == 1


def test_a_filled_cache_is_only_read():
    assert loads_in_a_new_run() == 0
    folder = cache_directory()
    changed = [path.stat().st_mtime_ns for path in (folder, *folder.iterdir())]
    assert loads_in_a_new_run() == 2
    assert [path.stat().st_mtime_ns for path in (folder, *folder.iterdir())] == changed


def test_no_temporary_folder_gets_one_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.warns(RuntimeWarning, match="TMPDIR") as warnings:
        assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 0)
    assert len(warnings) == 1


def test_a_disk_that_fills_within_a_file(monkeypatch):
    write = Path.write_bytes

    def write_half(path, contents):
        write(path, contents[: len(contents) // 2])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="No space left"):
        patch.setattr(Path, "write_bytes", write_half)
        assert loads_in_a_new_run() == 0
    assert not any(cache_directory().iterdir())
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 2)


def test_two_writers_at_once_leave_whole_files(monkeypatch):
    replace = Path.replace

    def let_another_overtake(path, target):
        monkeypatch.setattr(Path, "replace", replace)
        assert loads_in_a_new_run() == 0
        replace(path, target)

    monkeypatch.setattr(Path, "replace", let_another_overtake)
    assert compiled(halve)(3) == 1.5
    assert loads_in_a_new_run() == 2
    assert len(list(cache_directory().iterdir())) == 2


def test_another_setting_gets_its_own_code(monkeypatch):
    assert loads_in_a_new_run() == 0
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 2)


def test_nothing_is_stored_once_the_sources_have_been_edited(tmp_path, monkeypatch):
    (tmp_path / "module.py").write_text("old")
    monkeypatch.setattr(caching, "_PACKAGE", tmp_path)
    monkeypatch.setattr(caching, "_FOLDER", tmp_path)
    monkeypatch.setattr(caching, "_SOURCES", caching._sources())
    (tmp_path / "module.py").write_text("new")
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 0)
    (tmp_path / "module.py").write_text("old")
    (tmp_path / ".#module.py").symlink_to("an editor's lock")
    assert (loads_in_a_new_run(), loads_in_a_new_run()) == (0, 2)


@pytest.mark.slow
def test_an_edit_of_a_callee_in_another_folder_is_noticed(tmp_path):
    package, decorators = tmp_path / "dolfinx_structce", compiled.__module__
    shutil.copytree(caching._PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    head = f"from {decorators} import compiled\n"
    (package / "caller.py").write_text(
        f"{head}from .callee import inner\n@compiled\ndef outer(): return inner()\n"
    )
    script = "from dolfinx_structce.caller import outer; print(outer())"
    for value in (1, 22):
        (package / "callee.py").write_text(f"{head}@compiled\ndef inner(): return {value}\n")
        assert int(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)) == value


def test_a_users_own_functions_keep_their_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    loads_in_a_new_run()
    assert numba.njit(cache=True)(halve)(3) == 1.5
    assert list((tmp_path / "cache").glob("*/test_caching.halve-*.nbi"))


def test_a_disabled_compiler_is_named(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(InputError, match=r"NUMBA_DISABLE_JIT.*unset it"):
        loads_in_a_new_run()


@pytest.mark.slow
def test_each_layout_and_type_of_an_array_gets_its_own_code():
    matrix = np.arange(8.0).reshape(2, 4)
    for function in (compiled(corner), compiled(corner)):
        for given in (matrix, matrix.T, matrix[:, ::2], matrix.astype(np.int32)):
            assert function(given)[0] == function(factor=2, matrix=given)[0] == 2 * given[0, 1]
        with pytest.raises(ValueError, match="no corner"):
            function(matrix[:0])
        with pytest.raises(TypeError, match="not list"):
            function([[1.0, 2.0]])


def test_an_array_of_one_row_or_none_needs_no_code_of_its_own():
    """A rank with few cells would compile every pass again."""
    kinds = {_kind(np.zeros((rows, 3))) for rows in (0, 1, 2)}
    assert len(kinds) == 1
    assert _kind(np.zeros((2, 3), order="F")) not in kinds
    assert _kind(np.zeros((2, 6))[:, ::2]) not in kinds
