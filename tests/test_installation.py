"""The DOLFINx check, and the files that install the package."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tomllib
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest
from helpers.paths import ROOT
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from dolfinx_structce.errors import StructceError
from dolfinx_structce.installation import OLDEST, require_dolfinx

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def dolfinx(version="0.11.0.post0", has_petsc4py=True):
    return SimpleNamespace(__version__=version, has_petsc4py=has_petsc4py)


def petsc(scalar=np.float64, packages=("mumps",)):
    return SimpleNamespace(
        ScalarType=scalar, Sys=SimpleNamespace(hasExternalPackage=packages.__contains__)
    )


@pytest.mark.slow
def test_the_installed_dolfinx_is_accepted_in_a_new_process():
    code = (
        "import sys; from dolfinx_structce.installation import require_dolfinx; "
        "require_dolfinx(); print(sys.modules['dolfinx'].__version__)"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert result.stdout.startswith("0.11."), result.stderr


@pytest.mark.parametrize(
    ("name", "module", "reason"),
    [
        ("mpi4py.MPI", None, "cannot be loaded.*mpi4py"),
        ("dolfinx", None, "cannot be loaded.*dolfinx"),
        ("dolfinx", dolfinx("0.5.2"), "is 0.5.2"),
        ("dolfinx", dolfinx("0.12.0.dev0"), "is 0.12.0"),
        ("dolfinx", dolfinx(has_petsc4py=False), "without petsc4py"),
        ("petsc4py.PETSc", None, "cannot be loaded.*petsc4py"),
        ("petsc4py.PETSc", petsc(np.complex128), "complex128"),
        ("petsc4py.PETSc", petsc(np.float32), "float32"),
        ("petsc4py.PETSc", petsc(packages=()), "without MUMPS"),
        ("scipy", SimpleNamespace(__version__="1.9.3"), r"scipy is 1\.9\.3, but 1\.15 or later"),
        ("petsc4py", SimpleNamespace(__version__="3.24.6"), r"but 3\.25 or later"),
        ("mpi4py", SimpleNamespace(__version__="3.1.6"), r"but 4\.0 or later"),
    ],
)
def test_an_unsuitable_dolfinx_is_refused_with_the_cure(monkeypatch, name, module, reason):
    require_dolfinx()
    monkeypatch.setitem(sys.modules, name, module)
    with pytest.raises(StructceError, match=reason) as error:
        require_dolfinx()
    assert "dolfinx-solver-real" in str(error.value)


def test_the_pins_satisfy_the_project_and_carry_hashes_but_no_addresses():
    text = (ROOT / "requirements.txt").read_text()
    pins = dict(re.findall(r"^([\w.-]+)==(\S+) \\\n +--hash=sha256:", text, re.MULTILINE))
    extras = PROJECT["optional-dependencies"]
    for line in PROJECT["dependencies"] + extras["binary"] + extras["test"] + extras["dev"]:
        wanted = Requirement(line)
        if wanted.name != PROJECT["name"]:
            assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    assert "://" not in text


def test_the_conda_file_has_every_dependency():
    text = (ROOT / "environment.yml").read_text()
    listed = re.findall(r"^  - (?:python-(?=gmsh))?(\w+)", text, re.MULTILINE)
    assert {Requirement(line).name for line in PROJECT["dependencies"]} <= set(listed)


@pytest.mark.parametrize("file", ["pyproject.toml", "environment.yml"])
def test_the_checked_floors_are_the_stated_ones(file):
    assert all(f"{name}>={oldest}" in (ROOT / file).read_text() for name, oldest in OLDEST.items())


def test_the_citation_has_the_version():
    assert f"\nversion: {PROJECT['version']}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.slow
def test_a_wheel_built_from_the_sdist_bundles_the_cases(tmp_path):
    pytest.importorskip("hatchling")
    pytest.importorskip("build.env")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = set(wheel.namelist())
    cases = {f"dolfinx_structce/examples/{case.name}" for case in ROOT.glob("demos/cases/*.toml")}
    assert "dolfinx_structce/examples/dcb.toml" in cases
    assert cases <= names


@pytest.fixture
def checkout(tmp_path):
    if sys.platform != "linux" or platform.machine() != "x86_64":
        pytest.skip("./run is for Linux on x86_64")
    folder = tmp_path / "a checkout"
    shutil.copytree(ROOT / "docker", folder / "docker")
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


def test_run_keeps_another_pythons_packages_out(checkout):
    (checkout / ".venv" / "bin").mkdir(parents=True)
    (checkout / ".venv" / "bin" / "python").symlink_to(sys.executable)
    stamp = "{ pwd -P; cat requirements.txt pyproject.toml; } | cksum > .venv/installed-from"
    subprocess.run(stamp, shell=True, cwd=checkout, check=True)
    environment = os.environ | {"PYTHONPATH": "/opt/fenicsx", "CC": "no-such-compiler"}
    shown = subprocess.check_output([checkout / "run", "env"], env=environment, text=True)
    assert "VIRTUAL_ENV=" in shown and "PYTHONPATH=" not in shown


def test_run_names_a_missing_compiler_before_it_installs(checkout):
    environment = os.environ | {"CC": "no-such-compiler"}
    result = subprocess.run(
        [checkout / "run", "true"], env=environment, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout) == (1, "")
    assert "no-such-compiler" in result.stderr
    assert "apt-get install" in result.stderr
    assert not (checkout / ".venv").exists()
