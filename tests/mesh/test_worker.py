"""gmsh's process keeps out of the caller's job, and ends with the caller."""

import os
import select
import signal
import subprocess
import sys

import pytest
from pytest import approx

from dolfinx_structce.mesh import read_planform


def test_launcher_variables_are_not_inherited(geo, monkeypatch):
    for name in ("SLURM_NTASKS", "PMI_SIZE", "PBS_NP", "PANEL"):
        monkeypatch.setenv(name, "7")
    script = """SetFactory("OpenCASCADE");
    seen = StrCat(GetEnv("SLURM_NTASKS"), GetEnv("PMI_SIZE"), GetEnv("PBS_NP"), GetEnv("PANEL"));
    Rectangle(1) = {0, 0, 0, 20 * StrLen(seen), 10};"""
    assert read_planform(geo(script)).points[:, 0].max() == approx(20)


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_worker_ends_with_its_caller(geo, tmp_path, number):
    # gmsh blocks while it reads this pipe, and lets go of it only as its process ends.
    os.mkfifo(sign := tmp_path / "sign")
    path = geo(f'Include "{sign}";')
    code = (
        "import sys; from dolfinx_structce.mesh.mesher import run_gmsh;"
        "run_gmsh('survey', '', path=sys.argv[1], number=None)"
    )
    with subprocess.Popen([sys.executable, "-c", code, path]) as caller, sign.open("wb") as pipe:
        caller.send_signal(number)
        reader_gone = select.poll()
        reader_gone.register(pipe, select.POLLERR)
        assert reader_gone.poll(30_000)
