"""Surfaces in space: their top, their seams and their regions."""

from itertools import pairwise

import numpy as np
import pytest
from helpers.region_measures import measure, normals, noted
from pytest import approx
from scipy.spatial.transform import Rotation

from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.mesh import Box, Circle, Line, MeshDescription, Point, Strip, rectangle
from dolfinx_structce.mesh.foreign import adopt
from dolfinx_structce.mesh.orientation import flipped
from dolfinx_structce.mesh.raw import RawMesh

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning")

SKIN = [(y, 0) for y in range(-40, 41, 10)]
HAT = [(-20, 0), (-10, 20), (10, 20), (20, 0)]
BLADE = [(0, 0), (0, 10), (0, 20)]
TURN = Rotation.from_rotvec([0.4, -1.1, 2.0]).as_matrix()


def arc(degrees, radius=50):
    return [(radius * np.sin(a), radius * np.cos(a)) for a in np.radians(degrees)]


def extruded(apart=(), turn=None, **profiles):
    """Profiles in (y, z), drawn 60 mm along x. One that runs along +y has +z on top."""
    nodes, groups = {}, []
    for name, profile in profiles.items():
        owner, xs = (name, apart[name]) if name in apart else ("", (0, 20, 40, 60))
        cells = [
            [
                nodes.setdefault((owner, *at), len(nodes))
                for at in ((a, *p), (b, *p), (b, *q), (a, *q))
            ]
            for p, q in pairwise(profile)
            for a, b in pairwise(xs)
        ]
        groups.append((2, 0, name, [np.array(cells)]))
    points = np.array([key[1:] for key in nodes], dtype=float)
    points = points if turn is None else (points @ turn.T).round(5)
    return RawMesh(np.arange(len(nodes)), points, [group[3][0] for group in groups], groups)


def part(regions=None, **arguments):
    return adopt(extruded(**arguments), "mm", regions)


@pytest.mark.parametrize("sense", [1, -1])
def test_the_top_is_the_side_of_most_area(sense):
    # The wide cells are fewer.
    shell = part(wide=arc([0, 25, 50])[::sense], narrow=arc([65, 60, 55, 50])[::sense])
    outward = shell.points[shell.triangles].mean(axis=1) * [0, 1, 1] / 50
    assert (normals(shell) * outward).sum(axis=1) == approx(sense, abs=0.03)
    assert noted(shell, "Turned 18 triangle(s) of 30")


@pytest.mark.parametrize("sense", [1, -1])
def test_a_hat_continues_its_flanges(sense):
    panel = part(skin=SKIN, hat=HAT[::sense])
    assert normals(panel)[:, 2].min() > 0.4


@pytest.mark.parametrize("sense", [1, -1])
def test_a_blade_keeps_its_winding_until_it_is_flipped(sense):
    tee = part(skin=SKIN, blade=BLADE[::sense], cap=[(15, 20), (0, 20)])
    assert normals(tee, "blade")[:, 1] == approx(-sense)
    assert normals(tee, "cap")[:, 2] == approx(sense)
    other = flipped(tee, ["blade"])
    assert normals(other, "skin")[:, 2] == approx(1)
    assert normals(other, "blade")[:, 1] == approx(sense)
    assert normals(other, "cap")[:, 2] == approx(-sense)
    assert normals(flipped(tee, True)) == approx(-normals(tee))


@pytest.mark.parametrize(
    "profiles",
    [
        {"skin": SKIN, "hat": HAT[::-1], "blade": [(30, 0), (30, 20)]},
        {"a": SKIN[:5], "b": SKIN[4:][::-1], "up": BLADE, "down": [(0, 0), (0, -20)]},
        {"tube": [*arc(range(0, 360, 30)), (0, 50)], "fin": [(0, 50), (0, 70)]},
    ],
    ids=["stiffened", "cross of even halves", "tube"],
)
def test_a_rigid_turn_changes_nothing(profiles):
    assert np.array_equal(part(**profiles).triangles, part(turn=TURN, **profiles).triangles)


def test_a_flat_mesh_is_flipped_into_space():
    plate = flipped(part(skin=SKIN[::-1]), ["skin"])
    assert not plate.in_plane and normals(plate)[:, 2] == approx(-1)


def test_a_moebius_strip_is_refused():
    t = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    r = 50 + np.array([-5, 5]) * np.cos(t / 2)
    points = np.stack([r * np.cos(t), r * np.sin(t), np.array([-5, 5]) * np.sin(t / 2)], axis=2)
    cells = [[2 * i, 2 * i + 2, 2 * i + 3, 2 * i + 1] for i in range(23)] + [[46, 1, 0, 47]]
    with pytest.raises(InputError, match=r"not orientable.*\(50, 0, 0\) mm"):
        adopt(RawMesh(np.arange(48), points.reshape(-1, 3), [np.array(cells)]), "mm")


SAME, OTHER = (0, 20, 40, 60), (0, 30, 60)


@pytest.mark.parametrize("turn", [None, TURN])
@pytest.mark.parametrize(
    ("skin", "loose", "stations", "message"),
    [
        (SKIN, BLADE, SAME, "hanging"),
        (SKIN, [(3, 0), (3, 20)], OTHER, "hanging"),
        (SKIN, [(40, 0), (40, 20)], OTHER, "hanging"),
        (arc([-30, -10, 10, 30]), [(0, 50), (0, 70)], OTHER, "hanging"),
        (arc([-30, -10, 10, 30]), arc([-30, 0, 30]), (60, 80), "hanging"),
        (SKIN, [(3, -7), (3, 20)], (5, 55), "passes through"),
        (SKIN, [(-15, 2), (15, 2)], OTHER, "2 mm off another.*region of the skin"),
        (arc([-30, -10, 10, 30]), arc([-9, 9]), OTHER, "region of the skin"),
        ([*SKIN, (50, 10)], [(-15, 0), (15, 0)], OTHER, "overlaps itself"),
    ],
)
def test_surfaces_that_nothing_joins(skin, loose, stations, message, turn):
    with pytest.raises(InputError, match=message):
        part(skin=skin, loose=loose, apart={"loose": stations}, turn=turn)


@pytest.mark.parametrize(
    ("other", "apart", "message"),
    [
        ([(40, 0), (40, 20)], {"other": SAME}, "coincident nodes"),
        ([(0, 3), (0, 20)], {"other": SAME}, "2 pieces"),
        ([(0, 0), (0, 2), (20, 2)], {}, "only 2 mm apart"),
    ],
)
def test_doubtful_joints(other, apart, message):
    with pytest.warns(ModelWarning, match=message):
        part(skin=SKIN, other=other, apart=apart)


def test_a_named_slit_is_meant():
    slit = {"slit": Box(y=(40, 40), z=(0, 0))}
    cut = part(slit, skin=SKIN, other=[(40, 0), (40, 20)], apart={"other": OTHER})
    assert measure(cut, "slit") == approx(2 * 60)


def test_shapes_in_space():
    regions = {
        "corner": Point(at=(60, 10, 20)),
        "ridge": Line(start=(0, 10, 20), end=(60, 10, 20)),
        "crown": Box(z=(20, 20)),
        "end": Box(x=(0, 0)),
        "tips": Box(x=(60, 60), y=(30, 30)),
        "bay": Strip(x=(20, 40)),
    }
    panel = part(regions, skin=SKIN, hat=HAT)
    section = 100 + 2 * np.hypot(10, 20)
    sizes = [measure(panel, name) for name in ("ridge", "crown", "end", "bay")]
    assert sizes == approx([60, 1200, section, 20 * section])
    assert measure(panel, "corner") == approx(np.array([[60, 10, 20]]))
    assert measure(panel, "tips") == approx(np.array([[60, 30, 0]]))
    raised = part({"p": Point(at=(0, 10, 7))}, skin=[(0, 7), (10, 7)])
    assert measure(raised, "p") == approx(np.array([[0, 10]]))


def test_what_has_no_meaning_is_refused():
    for shape, cure in ((Circle(center=(0, 0), radius=9), "a box"), (Point(at=(0, 0)), "three")):
        with pytest.raises(InputError, match=rf"mesh\.regions\.a: .*{cure}"):
            part({"a": shape}, skin=SKIN, hat=HAT)
    with pytest.raises(InputError, match=r"mesh\.regions\.a: a rectangle"):
        rectangle(10, 10, 5, regions={"a": Box(x=(0, 5))})
    with pytest.raises(InputError, match=r"mesh\.flip: 'boundary' is not a surface"):
        flipped(part(skin=SKIN), ["boundary"])
    with pytest.raises(InputError, match="fold_angle"):
        MeshDescription(file="a.msh", fold_angle=0)


@pytest.mark.parametrize("options", ["", "Recombine Surface{:}; Mesh.ElementOrder = 2;"])
def test_a_stiffened_tube_from_gmsh(live, options):
    script = """SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 6;
    Circle(1) = {0, 0, 0, 20}; Extrude {0, 0, 30} {Curve{1};}
    Point(11) = {0, 20, 0}; Point(12) = {0, 30, 0}; Line(11) = {11, 12};
    Extrude {0, 0, 30} {Curve{11};} BooleanFragments{Surface{:}; Delete;}{}"""
    tube = live(script + options, fold_angle=40)
    assert measure(tube, "all") == approx(30 * (40 * np.pi + 10), rel=0.01)
    radial = (normals(tube) * tube.points[tube.triangles[:, 0]])[:, :2].sum(axis=1) / 20
    assert np.ptp(radial[np.abs(radial) > 0.1]) < 0.1 and tube.fold_angle == 40


def test_a_closed_surface(live):
    box = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 20, 20}; Delete {Volume{1};}
    Mesh.MeshSizeMin = 10;"""
    cube = live(box)
    outward = (normals(cube) * (cube.points[cube.triangles[:, 0]] - 10)).sum(axis=1)
    assert abs(outward.mean()) == approx(10) and measure(cube, "all") == approx(2400)


def test_a_dolfinx_surface():
    from mpi4py import MPI

    import basix.ufl
    import ufl
    from dolfinx.mesh import create_mesh

    from dolfinx_structce.mesh import planform_from_dolfinx

    source = part(skin=SKIN, hat=HAT)
    element = ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(3,)))
    mesh = create_mesh(
        MPI.COMM_SELF, source.triangles, element, source.points, max_facet_to_cell_links=3
    )
    panel = planform_from_dolfinx(mesh, flip=True)
    assert measure(panel, "all") == approx(measure(source, "all"))
    assert normals(panel)[:, 2].max() < -0.4
