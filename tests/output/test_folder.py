import re
import shutil
import warnings

import numpy as np
import pytest
from helpers.command_line import (
    DCB,
    SMALL,
    at_equal_steps,
    contents,
    frame_steps,
    read_curve,
    read_summary,
    solve,
    solve_small,
)
from helpers.paths import CASES, ROOT
from matplotlib.image import imread
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.case import Case
from dolfinx_structce.output.folder import claim
from dolfinx_structce.output.observer import RunContext
from dolfinx_structce.output.units import probe_unit

ELASTIC = ("loading.displacement=0.5", "loading.steps=2")


def test_the_command_writes_the_curve_that_python_returns(unbroken):
    written, returned = read_curve(unbroken[0]), solve_small(None)
    assert written.dtype.names == tuple(returned)
    for name in ("step", "displacement", "load", "delaminated_area", "external_work"):
        assert written[name] == approx(returned[name], rel=1e-6, abs=1e-9)
    at_equal_steps(written, 2.3, 23)


def test_summary(unbroken):
    curve, summary = read_curve(unbroken[0]), read_summary(unbroken[0])
    assert (summary["format"], summary["status"], summary["ranks"]) == (1, "completed", 1)
    assert summary["peak_load"] == approx(curve["load"].max())
    assert summary["lost_energy"] == approx(curve["lost_energy"][-1])
    assert summary["iterations"] == curve["iterations"].sum()
    assert min(summary[key] for key in ("factorisations", "condensations", "wall_seconds")) > 0
    assert summary["units"] == {"displacement": "mm", "load": "N"}
    assert summary["versions"]["dolfinx"].startswith("0.11")
    assert Case.from_table(summary["case"]).understood() == ce.load_case(DCB, SMALL).understood()


def test_the_manual_names_every_column_and_key(unbroken):
    page = (ROOT / "docs" / "reference" / "outputs.md").read_text()
    columns = [name.replace("_1", "_NAME") for name in read_curve(unbroken[0]).dtype.names]
    assert {*columns, *read_summary(unbroken[0])} <= set(re.findall(r"`(\w+)`", page))


def test_frames_are_spread_over_the_loading(unbroken):
    curve, steps = read_curve(unbroken[0]), np.array(frame_steps(unbroken[0]), int)
    assert steps[0] == 0 and steps[-1] == curve["step"][-1]
    assert curve["displacement"][steps] == approx(np.linspace(0, 2.3, 6), abs=0.1)
    assert imread(unbroken[0] / "curve.png").std() > 0


@pytest.mark.slow
def test_frames_follow_a_snap_back(tmp_path):
    overrides = ["specimen.width=5", "specimen.crack_length=20", "loading.control=arc-length"]
    overrides += ["loading.displacement=2", "loading.steps=10", "output.frames=10"]
    curve = solve(CASES / "enf.toml", overrides, tmp_path)
    steps = np.array(frame_steps(tmp_path), int)
    assert 5 <= len(steps) <= 20 and steps[-1] == curve["step"][-1]
    assert (np.diff(curve["displacement"][steps]) < 0).any()


@pytest.mark.slow
def test_earlier_results_are_moved_and_foreign_files_stay(tmp_path, unbroken, capsys):
    shutil.copytree(unbroken[0], tmp_path, dirs_exist_ok=True)
    foreign = ("notes.txt", "mine.pvd", "interface_sketch.png", "fields/heat_000001.vtu")
    for name in foreign:
        (tmp_path / name).write_text("mine")
    solve_small(tmp_path, *ELASTIC, "output.frames=0")
    assert "backup_1" in capsys.readouterr().err
    solve_small(tmp_path, *ELASTIC, "output.frames=0")
    assert contents(tmp_path / "backup_1") == contents(unbroken[0])
    assert len(read_curve(tmp_path / "backup_2")) == len(read_curve(tmp_path)) == 3
    assert all((tmp_path / name).read_text() == "mine" for name in foreign)
    assert [path.name for path in tmp_path.rglob("*.vtu") if "backup" not in str(path)] == [
        "heat_000001.vtu"
    ]


@pytest.mark.slow
def test_a_folder_in_use_is_refused(tmp_path):
    with claim(tmp_path), pytest.raises(ce.InputError, match="another run is writing"):
        solve_small(tmp_path)
    assert not contents(tmp_path)


@pytest.mark.parametrize("turn", [{"slope_x": -0.01}, {"rotation_y": 0.01}])
def test_a_support_that_turns_has_a_moment_as_its_load(tmp_path, turn):
    """The end of a cantilever, beside a force that must not lend the curve its units."""
    model = ce.Model(
        ce.rectangle(40, 4, 4, structured=True),
        ce.Laminate.from_layup("[0]", ce.Isotropic(E=60e3, nu=0), 1.0),
        supports=[ce.Support(region="left", type="clamped"), ce.Support(region="right", **turn)],
        loads=[ce.Load(region="right", force=(1, 0, 0))],
        probes=[ce.Probe(name="end", point=(40, 0), quantity=next(iter(turn)))],
    )
    ce.Problem(model).solve(ce.Loading(steps=1), tmp_path, ce.OutputOptions(frames=0))
    summary = read_summary(tmp_path)
    assert summary["peak_load"] == approx(60e3 * 4 / 12 * 0.01 / 40)
    assert summary["units"] == {"displacement": "rad", "load": "N mm"}
    assert probe_unit(model.probes[0]) == "rad"


def test_a_warning_that_an_earlier_run_has_shown_is_noted_again(recwarn):
    warnings.simplefilter("default")
    for context in (RunContext(), RunContext()):
        with context.noting():
            warnings.warn("a doubt", ce.ModelWarning, stacklevel=1)
        assert context.warnings == ["a doubt"] and not context.findings
