"""The README and the tutorial work as written, and give the figures that they quote."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers.paths import CASES, ROOT
from pytest import approx, fixture

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve

pytestmark = pytest.mark.slow

README = (ROOT / "README.md").read_text(encoding="utf-8")
TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", page)


def quoted(page, pattern):
    """The number that stands at the # of the pattern."""
    return float(re.search(pattern.replace("#", r"([+\d.]+)").replace(" ", r"\s"), page)[1])


def shell(commands, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", "-ec", commands],
        cwd=folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done


def run_python(page):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    return names


def read_curve(folder):
    return np.genfromtxt(folder / "curve.csv", delimiter=",", names=True)


def test_the_readmes_command_gives_its_figures(tmp_path):
    solve, run_tests = "".join(blocks(README, "sh")).splitlines()
    assert run_tests == "./run pytest"
    # The real ./run would install an environment, and the tests are in one already.
    (tmp_path / "run").write_text('#!/bin/sh\nexec "$@"\n')
    (tmp_path / "run").chmod(0o755)
    (tmp_path / "demos").symlink_to(ROOT / "demos")
    shell(solve, tmp_path)

    curve, case = read_curve(tmp_path / "dcb_results"), ce.load_case(CASES / "dcb.toml")
    opening, load = curve["displacement"], curve["load"]
    theory = analytical_curve(case.specimen, case.build_model().laminate)
    errors = {
        "Peak load": load.max() / theory.critical_load - 1,
        "Load during growth": theory.growth_error(opening, load),
        "Initial stiffness": load[1] / opening[1] / theory.stiffness - 1,
    }
    for row, error in errors.items():
        assert 100 * error == approx(quoted(README, rf"{row}[^|]*\| # %"), abs=0.5), row


def test_the_readmes_script_prints_what_it_says(capsys):
    run_python(README)
    printed = quoted(capsys.readouterr().out, "peak load # N")
    assert printed == approx(quoted(README, r"\x23 # N"), abs=1)


@fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder in which all of the tutorial's commands have run, and what they printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    (case,) = blocks(TUTORIAL, "toml")
    (folder / "corner.toml").write_text(case, encoding="utf-8")
    return folder, shell("".join(blocks(TUTORIAL, "sh")), folder)


def test_the_tutorials_example(tutorial):
    folder, printed = tutorial
    files = re.findall(r"`(\w+\.(?:png|csv|pvd|json|html))`", TUTORIAL)
    assert files and all((folder / "dcb_results" / name).is_file() for name in files)
    peak = read_curve(folder / "dcb_results")["load"].max()
    assert peak == approx(quoted(TUTORIAL, "peaks near # N"), abs=1)
    assert read_curve(folder / "original_results")["load"].max() > peak
    assert printed.stderr.count("warning:") == printed.stderr.count("too coarse") == 1


def test_the_advisable_elements_are_those_of_check(tutorial, tmp_path):
    dcb = shell(f"structce check '{CASES / 'dcb.toml'}'", tmp_path)
    for printed, page, words in (
        (dcb, README, "a largest size[^,]*, # mm"),
        (tutorial[1], TUTORIAL, "advisable element, # mm"),
    ):
        advised = quoted(printed.stdout, r"# mm +\S+ mm²")
        assert advised == approx(quoted(page, words), abs=0.05)


def test_the_tutorials_part_resumes_and_agrees_with_a_finer_mesh(tutorial):
    coarse, fine = (read_curve(tutorial[0] / name) for name in ("corner_results", "fine_results"))
    assert coarse["displacement"][-1] == approx(3)
    assert not list(tutorial[0].glob("corner_results/backup*"))
    load = np.interp(fine["displacement"][-1], coarse["displacement"], coarse["load"])
    assert load == approx(fine["load"][-1], rel=0.025)
    assert load == approx(quoted(TUTORIAL, "reaches about # N"), rel=0.02)


def test_the_tutorials_script_is_the_same_part(tutorial):
    names, from_case = run_python(TUTORIAL), read_curve(tutorial[0] / "corner_results")
    curve = names["curve"]
    expected = np.interp(curve["displacement"], from_case["displacement"], from_case["load"])
    assert curve["load"] == approx(expected, rel=0.005)
    gain = names["tough"].peak_load / curve.peak_load
    assert gain == approx(quoted(TUTORIAL, "prints about #[.] For"), abs=0.05)
