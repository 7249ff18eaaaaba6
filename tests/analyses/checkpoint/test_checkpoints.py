import shutil

import numpy as np
import pytest
from helpers.command_line import (
    FIXTURES,
    at_equal_steps,
    contents,
    frame_steps,
    read_curve,
    read_summary,
    rewrite,
    solve,
    solve_small,
)
from helpers.paths import CASES
from pytest import approx

import dolfinx_structce as ce


@pytest.fixture
def folder(tmp_path, unbroken):
    return shutil.copytree(unbroken[0], tmp_path / "run")


def assert_refused(folder, message, *overrides):
    before = contents(folder)
    with pytest.raises(ce.InputError, match=message):
        solve_small(folder, *overrides, resume=True)
    assert contents(folder) == before


def test_the_loading_can_be_extended_and_the_options_changed(folder, unbroken):
    before = read_curve(folder)
    changes = ("title=Renamed", "solver.tolerance=1e-6", "output.frames=3")
    curve = solve_small(folder, "loading.displacement=[2.3, 1]", *changes, resume=True)
    assert (read_curve(folder)[: len(before)] == before).all()
    # Unloading is secant only if the damage has come back.
    assert curve["load"][-1] == approx(before["load"][-1] / 2.3, 1e-3)
    assert curve["delaminated_area"][-1] == approx(before["delaminated_area"][-1], 1e-4)
    assert read_summary(folder)["iterations"] == curve["iterations"].sum()
    steps = frame_steps(folder)
    assert steps[:6] == frame_steps(unbroken[0]) and steps[-1] == curve["step"][-1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "overrides", "first_end"),
    [
        ("mmb", ["specimen.width=5", "loading.steps=20"], "loading.displacement=1.6"),
        (
            "dcb",
            ["specimen.width=5", "model.sublayers=2", "loading.displacement=2.3"],
            "loading.until_displacement=1.7",
        ),
        (
            "enf",
            ["specimen.width=5", "loading.control=arc-length", "loading.displacement=2"],
            "loading.until_area=220",
        ),
    ],
)
def test_other_models_resume(tmp_path, name, overrides, first_end):
    path, overrides = CASES / f"{name}.toml", [*overrides, "output.frames=0"]
    first = solve(path, [*overrides, first_end], tmp_path)
    resumed, whole = solve(path, overrides, tmp_path, resume=True), solve(path, overrides, None)
    assert 0 < first["dissipated_energy"][-1] < 0.9 * whole["dissipated_energy"][-1]
    for column in ("displacement", "load", "delaminated_area", "dissipated_energy"):
        assert resumed[column][-1] == approx(whole[column][-1], 0.005)


def test_a_heated_plate_without_interfaces_resumes_with_its_probes(tmp_path):
    steel = ce.Isotropic(E=200e3, nu=0.3, alpha=1e-5)
    model = ce.Model(
        ce.rectangle(40, 20, 10, structured=True),
        ce.Laminate.from_layup("[0]", steel, 1.0),
        supports=[
            ce.Support(region="left", type="symmetry"),
            ce.Support(region="left", w=0),
            ce.Support(region="left_front", v=0),
        ],
        probes=[ce.Probe(name="tip", point=(40, 0), quantity="u")],
        environment=ce.Environment(temperature=100, constant=False),
    )
    problem = ce.Problem(model)
    problem.solve(ce.Loading(factor=1, steps=2), tmp_path)
    problem.solve(ce.Loading(factor=2, steps=4), tmp_path, resume=True)
    assert read_curve(tmp_path)["tip"] == approx(40 * 1e-5 * 100 * np.linspace(0, 2, 5))
    assert read_summary(tmp_path)["units"] == {"displacement": "", "load": ""}

    problem.set_fields(temperature=5.0)
    with pytest.raises(ce.InputError, match="added fields"):
        problem.solve(ce.Loading(factor=3), tmp_path, resume=True)


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("materials.t300.E11=150000", "E11 was 139400 and is 150000. Undo"),
        ("interfaces.resin.GIc=0.2", "interfaces.1.GIc was 0.17 and is 0.2"),
        ("laminate.layup=[0_12//0_11/90]", "plies.23.angle was 0 and is 90"),
        ("mesh.size=4", "the mesh had 120 triangles"),
        ("specimen.crack_length=30.6", "nodes of the mesh have moved"),
        ("model.formulation=original", "model.formulation"),
        ("environment.temperature=-100", "environment.temperature"),
        ("loading.displacement=2", "can only be extended"),
    ],
)
@pytest.mark.filterwarnings("ignore:mesh.size")
def test_a_changed_model_is_refused_by_name(folder, override, named):
    assert_refused(folder, named, override)


def test_round_off_and_new_keys_at_their_defaults_are_no_change(folder, unbroken):
    def age(header, arrays):
        del header["model"]["environment.moisture"]
        arrays["mesh_points"] *= 1 + 1e-13

    rewrite(folder, age)
    assert_refused(folder, "environment.moisture was not set", "environment.moisture=1")
    solve_small(folder, "interfaces.resin.GIc=0.17000000000001", resume=True)
    assert (read_curve(folder) == read_curve(unbroken[0])).all()
    assert frame_steps(folder) == frame_steps(unbroken[0])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:5000] + bytes([data[5000] ^ 1]) + data[5001:],
    ],
    ids=["empty", "cut short", "one bit"],
)
def test_a_damaged_file_is_refused(folder, spoil):
    path = folder / "checkpoint.npz"
    path.write_bytes(spoil(path.read_bytes()))
    assert_refused(folder, "is damaged")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda header, _: header.update(format=3), "upgrade"),
        (lambda _, arrays: arrays.update(rows=arrays["rows"].astype(object)), "is damaged"),
        (lambda _, arrays: arrays.update({"history.damage": np.zeros(3)}), "is damaged"),
        (lambda _, arrays: arrays["pairs"][:, 2].fill(11), "other integration points"),
    ],
    ids=["newer", "pickled", "points missing", "other rule"],
)
def test_unsuitable_contents_are_refused(folder, change, message):
    rewrite(folder, change)
    assert_refused(folder, message)


def test_the_stored_case_and_checkpoint_of_format_1_still_resume(tmp_path):
    case = FIXTURES / "format_1.toml"
    shutil.copy(FIXTURES / "format_1.npz", tmp_path / "checkpoint.npz")
    with np.load(tmp_path / "checkpoint.npz") as stored:
        rows = stored["rows"]
    resumed, whole = solve(case, [], tmp_path, resume=True), solve(case, [], None)
    assert (resumed["load"][: len(rows)] == rows[:, 2]).all()
    assert 0 < resumed["dissipated_energy"][len(rows) - 1] < resumed["dissipated_energy"][-1]
    at_equal_steps(read_curve(tmp_path), 2.3, 23)
    for column in ("load", "delaminated_area", "dissipated_energy"):
        assert resumed[column][-1] == approx(whole[column][-1], 0.005)


def test_doubts_about_the_earlier_steps_stay_in_the_summary(tmp_path):
    loose = "loading.displacement=1.8", "loading.steps=4", "solver.petsc.snes_atol=1e3"
    with pytest.warns(ce.ModelWarning, match="unbalanced|snes_typo"):
        solve_small(tmp_path, *loose, "solver.petsc.snes_typo=1", "output.frames=0")
    with pytest.warns(ce.ModelWarning, match="unbalanced"):
        solve_small(tmp_path, *loose[:2], "output.frames=0", resume=True)
    (kept,) = read_summary(tmp_path)["warnings"]
    assert "unbalanced" in kept
