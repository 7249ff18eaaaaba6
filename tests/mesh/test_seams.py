"""Surfaces that meet without being joined are caught, and a slit that is meant is not."""

import pytest
from helpers.region_measures import measure
from pytest import approx

from dolfinx_structce.errors import InputError, ModelWarning

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning")

LEFT = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 5; Rectangle(1) = {0, 0, 0, 20, 20};'
RIGHT = "Rectangle(2) = {20, 0, 0, 20, 20};"
UNLIKE = RIGHT + "Transfinite Curve{8} = 4;"
PLUG = """Disk(2) = {10, 10, 0, 5}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
Disk(3) = {10, 10, 0, 5}; Transfinite Curve{Boundary{Surface{3};}} = 12;"""


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (UNLIKE, "hanging"),
        ("Rectangle(2) = {20, 1, 0, 9, 17}; Rotate {{0,0,1}, {0,0,0}, 0.4} {Surface{:};}", "hang"),
        ("Rectangle(2) = {20, 6, 0, 20, 2};", "hanging"),
        ("Rectangle(2) = {19.9, 0, 0, 20, 20};", "overlaps"),
        ("Rectangle(2) = {6, 6, 0, 1, 1};", "overlaps"),
        (PLUG, "overlaps"),
    ],
    ids=["unlike", "turned", "tab", "lapped", "island", "curved"],
)
def test_refused(live, script, message):
    with pytest.raises(InputError, match=message):
        live(LEFT + script)


def test_hairline_gap(live):
    with pytest.warns(ModelWarning, match="hairline gap"):
        live(LEFT + "Rectangle(2) = {20.01, 0, 0, 20, 20};")


@pytest.mark.parametrize("script", [RIGHT, UNLIKE])
def test_named_slit(live, script):
    plate = live(LEFT + script + 'Physical Curve("slit_1") = {2};')
    assert measure(plate, "boundary") == approx(160)


@pytest.mark.parametrize(
    "script",
    [
        "Rectangle(2) = {10, 0, 0, 0.2, 13};"
        "BooleanDifference{Surface{1};Delete;}{Surface{2};Delete;}",
        "Transfinite Curve{1, 3} = 2; Transfinite Curve{2, 4} = 200; Transfinite Surface{1};",
    ],
    ids=["saw cut", "slender cells"],
)
def test_sound_meshes_pass(live, script):
    assert measure(live(LEFT + script), "all") == approx(400, abs=3)
