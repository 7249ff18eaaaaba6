"""A rectangle with no size gets a first mesh that suits the way it bends."""

import pytest
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.case import Case

pytestmark = pytest.mark.slow

LONG, SHORT, PRESSURE, D = 240, 12, 1e-5, 70000 / 12


def strip(held, turned=False):
    regions = {
        "rail": {"shape": "line", "start": [0, 6], "end": [LONG, 6]},
        "grip": {"shape": "strip", "x": [0, 30]},
    }
    mesh = {"length": SHORT, "width": LONG} if turned else {"length": LONG, "width": SHORT}
    mesh |= {"regions": {held: regions[held]}} if held in list(regions) else {}
    return Case.from_table(
        {
            "materials": {"al": {"E": 70000, "nu": 0}},
            "laminate": {"material": "al", "layup": "[0]", "ply_thickness": 1},
            "mesh": mesh,
            "supports": [{"region": held, "w": 0}, {"region": "left", "u": 0, "v": 0}],
            "loads": [{"region": "all", "pressure": PRESSURE}],
            "probes": [{"name": "mid", "point": [mesh["length"] / 2, mesh["width"] / 2]}],
        }
    ).build_model()


@pytest.mark.parametrize(("held", "span"), [(["left", "right"], LONG), (["front", "back"], SHORT)])
def test_a_strip_sags_as_beam_theory_says_between_either_pair_of_sides(held, span):
    with ce.Problem(strip(held)) as problem:
        sag = -problem.solve(ce.Loading(steps=1))["mid"][-1]
    assert sag == approx(5 * PRESSURE * span**4 / (384 * D), rel=0.005)


@pytest.mark.parametrize(
    ("held", "turned", "is_beam"),
    [
        ("left", False, True),
        ("grip", False, True),
        ("front", True, True),
        ("left", True, False),
        ("boundary", False, False),
        ("rail", False, False),
    ],
)
def test_only_a_strip_that_is_held_along_its_length_gets_six_cells_across(held, turned, is_beam):
    model = strip(held, turned)
    cells = len(model.planform.triangles)
    assert model.adapt and (cells < 250 if is_beam else cells > 2 * 6 * 120)
