"""Bad input on a surface gets a message with the key and the cure."""

import re

import pytest
from helpers.surface_specimens import panel, stiffened

import dolfinx_structce as ce

CASE = """
materials.ud = { E11 = 139400, E22 = 10160, nu12 = 0.3, nu23 = 0.436, G12 = 4600, G23 = 3540 }
laminate = { material = "ud", ply_thickness = 0.125, layup = "[0_24]" }
mesh.file = "part.geo"
supports = [{ region = "root", type = "clamped" }, { region = "tip", v = 1 }]
"""
UPRIGHT_PLATE = """
Point(1) = {0, 0, 0, 5}; Point(2) = {100, 0, 0, 5};
Point(3) = {100, 0, 20, 5}; Point(4) = {0, 0, 20, 5};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Surface("plate") = {1}; Physical Curve("root") = {4}; Physical Curve("tip") = {2};
"""
CLAMP = {"region": "left", "type": "clamped"}


@pytest.fixture
def case(tmp_path):
    (tmp_path / "part.geo").write_text(UPRIGHT_PLATE)
    (tmp_path / "case.toml").write_text(CASE)
    return lambda *overrides: ce.load_case(tmp_path / "case.toml", overrides)


@pytest.mark.parametrize(("direction", "modulus"), [("[1,0,0]", 139400), ("[0,5,2]", 10160)])
def test_a_case_in_the_x_z_plane_is_a_cantilever(case, direction, modulus):
    with ce.Problem(case(f"laminate.direction={direction}").build_model()) as problem:
        load = problem.attempt(1.0)["load"]
    assert load == pytest.approx(3 * modulus * 20 * 3**3 / 12 / 100**3, rel=0.01)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("laminate.direction=[0,0,0]", "laminate.direction: a direction cannot be"),
        ("laminate.direction=[1e-200,0,0]", "laminate.direction: a direction cannot be"),
        ("laminate.direction=[1,0]", "laminate.direction: expected a direction [x, y, z]"),
        ("laminate.direction=30", "laminate.direction: expected a direction [x, y, z]"),
        ("laminate.direction='xyz'", "laminate.direction: expected a direction [x, y, z]"),
        ("laminate.direction=[1,'a',0]", "laminate.direction.1: expected a number"),
        ("laminate.direction={arond=[1,0,0]}", "did you mean 'around'"),
        ("laminate.directions.a={around=[1]}", "laminate.directions.a.around: expected a dir"),
        ("supports.0.normal=[0,1,0]", 'supports.0.normal: this belongs to type = "symmetry"'),
        ("supports.0.rotation_x='5 mm'", "supports.0.rotation_x: 'mm' has the wrong dimension"),
        ("loads.0={region='tip',moment=[1]}", "loads.0.moment: expected at least 2 entries"),
    ],
)
def test_a_bad_value_names_its_key(case, setting, words):
    with pytest.raises(ce.InputError, match=re.escape(words)):
        case(setting)


def refusal(kind="T", supports=(CLAMP,), loads=(), probes=(), **laminate):
    with pytest.raises(ce.InputError) as raised:
        model = ce.Model(
            panel(kind, 80),
            stiffened().model_copy(update=laminate),
            supports=[ce.Support(**table) for table in supports],
            loads=[ce.Load(**table) for table in loads],
            probes=[ce.Probe(name="p", **table) for table in probes],
        )
        with ce.Problem(model, ce.ModelOptions(quadrature=1)) as problem:
            problem.attempt(1.0)
    return str(raised.value)


@pytest.mark.filterwarnings("ignore:.*too coarse")
@pytest.mark.parametrize(
    ("given", "pattern"),
    [
        ({"direction": (0, 1, 0)}, r"laminate.direction: .* is normal to the cell .*around"),
        ({"directions": {"webs": (0, 1, 0)}}, r"laminate.directions.webs: .* is normal"),
        ({"directions": {"web": (1, 0, 0)}}, r"laminate.directions: .*Did you mean 'webs'"),
        ({"kind": "blade"}, r"shares no layer .* take away the // mark"),
        ({"supports": [CLAMP | {"slope_x": 0}]}, r"supports.0: slopes need .* rotation_x"),
        (
            {"supports": [{"region": "left", "type": "symmetry", "normal": (0, 1, 0)}]},
            r"supports.0: the curve 'left' .* does not lie in a plane",
        ),
        (
            {"supports": [{"region": "back", "type": "simply_supported", "w": 1}]},
            r"supports.0.w: .* oblique direction .* Give all of u, v, w",
        ),
        (
            {"supports": [{"region": "tips", "rotation_y": 0.1}]},
            r"supports.0: this turns 'tips' about its own normal",
        ),
        ({"loads": [{"region": "tips", "moment": (0, 1)}]}, r"loads.0.moment: .* couple of forces"),
        ({"probes": [{"point": (5, 5)}]}, r"probes.0.point: .* three coordinates"),
        ({"probes": [{"point": (10, 20, 30)}]}, r"probes.0: .* is not on layer"),
        (
            {"probes": [{"point": (10, 20, 8), "quantity": "rotation_y"}]},
            r"probes.0.quantity: rotation_y is about the surface's normal",
        ),
    ],
)
def test_a_model_that_cannot_work_is_refused_with_a_cure(given, pattern):
    assert re.search(pattern, refusal(**given))


@pytest.mark.filterwarnings("ignore:.*too coarse")
@pytest.mark.parametrize(
    ("support", "motions"),
    [
        (
            {"region": "left", "type": "symmetry"},
            "translation along y, translation along z, rotation about x",
        ),
        ({"region": "front", "u": 0, "v": 0, "w": 0}, "rotation about x"),
        (
            {"region": "left_front", "type": "clamped"},
            "rotation about the direction (0, -0.25, 0.97)",
        ),
        (
            {"region": "front", "type": "symmetry"},
            "translation along x, translation along the direction (0, -0.25, 0.97), "
            "rotation about the direction (0, 0.97, 0.25)",
        ),
    ],
)
def test_the_free_motions_are_named(support, motions):
    assert f"rigid body: {motions}. Add" in refusal(supports=[support])


def test_a_direction_near_the_normal_is_warned_of():
    laminate = stiffened().model_copy(update={"direction": (0, 0, 1)})
    with pytest.warns(ce.ModelWarning) as heard:
        ce.Problem(ce.Model(panel("T", 80), laminate), ce.ModelOptions(quadrature=1)).close()
    assert any("laminate.direction: (0, 0, 1) is within" in str(w.message) for w in heard)
