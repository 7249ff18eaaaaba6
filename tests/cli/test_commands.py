import json
import os
import pty
import re
import subprocess
import sys
import tomllib

import jsonschema
import pytest
from helpers.command_line import (
    DCB,
    SMALL,
    frame_steps,
    only_message,
    read_curve,
    read_summary,
    setting,
    small_arguments,
    solve_small,
    structce,
)
from helpers.paths import CASES
from helpers.running import mpirun
from pytest import approx

from dolfinx_structce.cli import main
from dolfinx_structce.cli.arguments import parse
from dolfinx_structce.cli.progress import wants_bar

ELASTIC = ("loading.displacement=0.5", "loading.steps=2", "output.frames=0")


def test_every_case_is_a_listed_example(capsys):
    assert main(["example"]) == 0
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert listed == sorted(path.stem for path in CASES.glob("*.toml"))
    for name in listed:
        assert main(["example", name]) == 0
        text, note = capsys.readouterr()
        assert text == (CASES / f"{name}.toml").read_text()
        assert ("needs the mesh file" in note) == ("file" in tomllib.loads(text)["mesh"])


def test_example_loads_no_numerical_library():
    code = (
        "import sys; from dolfinx_structce.cli import main; main(['example', 'dcb']);"
        "sys.exit(bool({'dolfinx', 'mpi4py', 'numpy'} & set(sys.modules)))"
    )
    assert mpirun(1, "-c", code).returncode == 0


def test_schema_and_version(capsys):
    assert main(["schema"]) == 0
    jsonschema.validate(tomllib.loads(DCB.read_text()), json.loads(capsys.readouterr().out))
    assert main(["--version"]) == 0
    assert re.fullmatch(r"dolfinx_structce \d+\.\d+\S*\n", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([], "give a command"),
        (["example", "dbc"], "dcb"),
        (["solve"], "CASE.toml"),
        (["solve", "a.toml", "-resume"], "-resume"),
        (["solve", "a.toml", "--petsc", "snes_monitor"], "--petsc"),
        (["solve", "a.toml", "--petsc", "-snes_type 'a"], "quotation"),
        (["check", "a.toml", "-snes_monitor"], "-snes_monitor"),
    ],
)
def test_wrong_arguments(capsys, arguments, named):
    assert main(arguments) == 2
    assert named in capsys.readouterr().err


def test_petsc_options_are_told_from_ours():
    words = "-snes_view a.toml -mat_mumps_icntl_7 -1 --resume -ksp_rtol 1e-9 -snes_monitor"
    arguments = parse(["solve", "--petsc", "-snes_max_it 50 -log_view", *words.split()])
    assert arguments.case.name == "a.toml" and arguments.resume
    assert arguments.petsc == {
        "snes_max_it": "50",
        "mat_mumps_icntl_7": "-1",
        "ksp_rtol": "1e-9",
        **dict.fromkeys(("log_view", "snes_view", "snes_monitor"), ""),
    }


@pytest.mark.slow
def test_petsc_options_reach_petsc_by_all_three_ways(tmp_path):
    arguments = small_arguments(tmp_path, *ELASTIC, "solver.petsc.snes_converged_reason=true")
    result = structce(*arguments, "--petsc", "-snes_monitor -snes_typo 3", "-log_view")
    assert result.returncode == 0
    for text in ("SNES Function norm", "converged due to", "SNESSolve"):
        assert text in result.stdout
    assert result.stderr == "warning: solver.petsc: PETSc did not use snes_typo\n"


@pytest.mark.slow
@pytest.mark.parametrize(("override", "ranks"), [("mesh.sise=2", 2), ("materials.t300.E11=-1", 1)])
def test_bad_input_names_its_key_and_writes_nothing(tmp_path, override, ranks):
    result = structce("solve", DCB, "--set", override, ranks=ranks, cwd=tmp_path)
    assert result.returncode == 2
    assert override.partition("=")[0] in only_message(result)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_default_folder_awkward_title_and_warnings(tmp_path):
    case = tmp_path / "mes cas" / "éprouvette 1.toml"
    case.parent.mkdir()
    case.write_text(DCB.read_text())
    title = r"""$\frac{ <a & "b"> $ [/red] 層"""
    overrides = setting(*ELASTIC, "mesh.size=25", f"title='{title}'")
    narrow = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = structce("solve", case, *overrides, cwd=tmp_path, ranks=2, env=narrow)
    assert result.returncode == 0, result.stderr
    summary = read_summary(tmp_path / "éprouvette 1_results")
    assert summary["title"] == title
    (warning,) = summary["warnings"]
    assert "too coarse" in warning and result.stderr == f"warning: {warning}\n"
    assert result.stdout.count("Completed") == 1


@pytest.mark.slow
def test_a_run_that_cannot_converge_keeps_its_results_and_can_go_on(tmp_path, unbroken):
    solve_small(tmp_path, "loading.displacement=0.5", "loading.steps=5")
    for picture in tmp_path.glob("*.png"):
        picture.unlink()
    starved = small_arguments(tmp_path, "solver.max_iterations=1", "solver.max_cuts=0")
    result = structce(*starved, "--resume")
    assert result.returncode == 3
    curve, summary = read_curve(tmp_path), read_summary(tmp_path)
    assert f"beyond step {len(curve) - 1} " in only_message(result)
    assert summary["status"] == "not_converged" and summary["message"] in result.stderr
    assert 0.5 <= curve["displacement"][-1] < 2.3
    assert frame_steps(tmp_path)[-1] == curve["step"][-1]
    assert (tmp_path / "curve.png").exists() and (tmp_path / "interface_1.png").exists()

    solve_small(tmp_path, resume=True)
    assert read_curve(tmp_path)["load"][-1] == approx(read_curve(unbroken[0])["load"][-1], 0.005)


def test_a_log_gets_plain_lines(unbroken):
    _, result = unbroken
    lines = [line for line in result.stdout.splitlines() if "%" in line]
    assert len(lines) >= 11 and lines[-1].startswith("100%")
    assert all("load" in line and "delaminated" in line for line in lines)
    assert "24 plies, 3 mm thick" in result.stdout
    assert "left" in lines[5] and "\x1b" not in result.stdout and result.stderr == ""


@pytest.mark.slow
def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "dolfinx_structce", "solve", DCB, *setting(*SMALL, *ELASTIC)]
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONIOENCODING": "utf-8"}
    status = subprocess.call(command, stdout=theirs, cwd=tmp_path, env=terminal, timeout=300)
    os.write(theirs, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert status == 0
    assert re.search(r"━.*100%.*load .* N .*delaminated", shown.decode())


@pytest.mark.slow
def test_a_closed_pipe_does_not_end_the_run(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "dolfinx_structce", *small_arguments(tmp_path, *ELASTIC)]
    status = subprocess.call(command, stdout=writer, timeout=300)
    os.close(writer)
    assert status == 0 and read_summary(tmp_path)["status"] == "completed"


def test_open_mpis_pseudo_terminal_gets_no_bar(monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert wants_bar()
    monkeypatch.setenv("OMPI_COMM_WORLD_RANK", "0")
    assert not wants_bar()
