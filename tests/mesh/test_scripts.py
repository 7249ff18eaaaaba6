"""A script gives the part that gmsh saves, and `size` takes effect or says that it did not."""

import warnings

import numpy as np
import pytest
from helpers.region_measures import areas, measure, sides
from pytest import approx

from dolfinx_structce.errors import ModelWarning
from dolfinx_structce.mesh import read_planform

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning"),
]

OCC = 'SetFactory("OpenCASCADE");'
STRIP = OCC + "Rectangle(1) = {0, 0, 0, 100, 20}; Mesh.MeshSizeMax = 10;"
KEPT_CUTTER = STRIP + (
    "Disk(2) = {20, 10, 0, 6}; BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2};};"
    'Physical Surface("plate") = {3};'
)
REFINED = STRIP + "Mesh 2; RefineMesh; RefineMesh;"


@pytest.mark.parametrize(
    ("script", "warning"),
    [
        (KEPT_CUTTER, r"Left out surface(s) 2"),
        (KEPT_CUTTER + "Mesh.SaveAll = 1;", None),
        (STRIP + "Mesh.ScalingFactor = 25.4;", None),
        (STRIP + "Mesh 1; RefineMesh;", None),
        (STRIP + "Mesh 2; Rectangle(2) = {100, 0, 0, 20, 20}; Coherence;", None),
        (OCC + 'Box(1) = {0, 0, 0, 20, 20, 2}; Physical Surface("skin") = {5};', "Left out"),
        (STRIP + 'Physical Curve("root") = {44}; Physical Surface(1) = {1};', "unknown curve 44"),
    ],
    ids=["cutter", "save all", "scaled", "curves", "half meshed", "face of a solid", "warning"],
)
def test_the_part_is_the_one_that_gmsh_saves(gmsh, geo, script, warning):
    path = geo(script)
    gmsh.open(str(path))
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path.with_suffix(".msh")))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours = read_planform(path)
        said = " ".join(str(w.message) for w in caught)
        saved = read_planform(path.with_suffix(".msh"))
    assert np.sort(areas(ours)) == approx(np.sort(areas(saved)))
    assert warning in said if warning else not said


def test_size_is_in_mm_whatever_the_scaling(geo):
    script = "DefineConstant[size = 1]; Rectangle(1) = {0, 0, 0, 4, 2}; Mesh.MeshSizeMax = size;"
    plate = read_planform(geo(OCC + script + "Mesh.ScalingFactor = 25.4;"), size=5.08)
    assert len(plate.region("boundary").entities) == 60


def test_a_cap_never_coarsens_and_keeps_the_mesh_commands(geo):
    with pytest.warns(ModelWarning, match="no effect: it is a cap"):
        assert len(read_planform(geo(REFINED), size=5).region("boundary").entities) == 240 / 2.5
    assert len(read_planform(geo(REFINED), size=1.25).region("boundary").entities) == 240 / 1.25


def test_a_cap_says_that_transfinite_curves_ignore_it(geo):
    with pytest.warns(ModelWarning, match="no effect on elements of up to 25 mm"):
        read_planform(geo(STRIP + "Transfinite Curve{:} = 5; Transfinite Surface{1};"), size=20)


@pytest.mark.parametrize(("panel", "flaw"), [("size", 20), (50, "size - 30")])
def test_size_does_not_become_a_dimension(geo, panel, flaw):
    script = (
        f"DefineConstant[size = 50]; Rectangle(1) = {{0, 0, 0, {panel}, 50}};"
        f"Rectangle(2) = {{0, 0, 0, {flaw}, 10}}; Coherence;"
        'Physical Surface("all") = Surface{:}; Physical Surface("flaw") = {2};'
    )
    with pytest.warns(ModelWarning, match="`size` is a dimension"):
        plate = read_planform(geo(OCC + script), size=4)
    assert (measure(plate, "all"), measure(plate, "flaw")) == approx((2500, 200))
    assert sides(plate)[1].max() < 6


def test_size_may_place_inner_lines_and_needs_no_default(geo):
    band = 'Rectangle(2) = {0, 0, 0, 3 * size, 20}; Coherence; Physical Surface("é") = Surface{:};'
    plate = read_planform(geo(STRIP + band, encoding="latin-1"), size=4)
    assert measure(plate, "é") == approx(2000)
    assert np.isclose(plate.points[:, 0], 12).sum() == 6
