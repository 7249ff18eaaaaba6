import numpy as np
import pytest
from helpers.region_measures import areas, measure, noted, sides
from pytest import approx

from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.mesh import (
    Line,
    MeshDescription,
    Point,
    Strip,
    planform_from_gmsh,
    read_planform,
)

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning")

# 30 x 20, in two surfaces that meet at x = 10. The second is drawn clockwise.
PLATE = """
DefineConstant[size = 5, s = 1];
Point(1) = {0, 0, 0, size}; Point(2) = {10*s, 0, 0, size}; Point(3) = {30*s, 0, 0, size};
Point(4) = {30*s, 20*s, 0, size}; Point(5) = {10*s, 20*s, 0, size}; Point(6) = {0, 20*s, 0, size};
Point(7) = {50*s, 50*s, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
"""
GROUPS = """
Physical Surface("crack", 1) = {1}; Physical Surface("skin", 2) = {1, 2};
Physical Curve("bord épais", 3) = {6}; Physical Curve(9) = {-3}; Physical Point("tip", 5) = {4};
"""
SQUARE = {10: (0, 0, 0), 20: (20, 0, 0), 35: (20, 20, 0), 47: (0, 20, 0)}


@pytest.fixture
def msh(tmp_path):
    """A file of format 2.2 with one entity. Each cell is its physical group and its nodes."""

    def write(nodes, cells):
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", len(nodes)]
        lines += [" ".join(map(str, (tag, *xyz))) for tag, xyz in nodes.items()]
        lines += ["$EndNodes", "$Elements", len(cells)]
        for number, (group, *corners) in enumerate(cells, 1):
            lines.append(" ".join(map(str, (number, len(corners) - 1, 2, group, 1, *corners))))
        path = tmp_path / "by hand.msh"
        path.write_text("\n".join(map(str, [*lines, "$EndElements", ""])), newline="\r\n")
        return path

    return write


def assert_is_plate(plate):
    assert areas(plate).min() > 0
    assert len(np.unique(plate.triangles)) == len(plate.points)
    names = ("all", "skin", "crack", "boundary", "bord épais", "curve_9")
    assert [measure(plate, name) for name in names] == approx([600, 600, 200, 100, 20, 20])
    assert measure(plate, "tip") == approx(np.array([[30, 20]]))
    assert noted(plate, "clockwise") and noted(plate, "several groups") and noted(plate, "curve_9")


@pytest.mark.slow
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_msh_formats(gmsh, live, tmp_path, version, binary):
    original = live(PLATE + GROUPS)
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.option.setNumber("Mesh.Binary", binary)
    gmsh.write(str(tmp_path / "maillage à 2.msh"))
    plate = read_planform(tmp_path / "maillage à 2.msh")
    assert_is_plate(plate)
    assert np.sort(areas(plate)) == approx(np.sort(areas(original)))


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_partitioned_file(gmsh, live, tmp_path, version):
    live(PLATE + GROUPS)
    gmsh.model.mesh.partition(3)
    gmsh.option.setNumber("Mesh.MshFileVersion", version)
    gmsh.write(str(tmp_path / "parts.msh"))
    assert_is_plate(read_planform(tmp_path / "parts.msh"))


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("", "1 unused node"),
        ("Mesh.ElementOrder = 2;", "high-order"),
        ("Recombine Surface{1};", "quadrilateral"),
        ("Recombine Surface{1, 2}; Mesh.ElementOrder = 2;", "quadrilateral"),
        ("Translate {0, 0, 3} { Surface{1, 2}; }", "z = 3"),
    ],
)
def test_untidy_live_models(live, options, note):
    plate = live(PLATE + GROUPS + options)
    assert_is_plate(plate)
    assert noted(plate, note)


def test_missing_groups_leave_entities(live):
    plate = live(PLATE + "Physical Surface(2) = {1};")
    names = ("surface_2", "surface_entity_2", "curve_7")
    assert [measure(plate, name) for name in names] == approx([200, 400, 20])
    assert measure(plate, "point_2") == approx(np.array([[10, 0]]))
    assert "point_7" not in plate.regions
    assert noted(plate, "in no group")


def test_name_shared_across_dimensions(live):
    plate = live(PLATE + 'Physical Curve("crack") = {7}; Physical Surface("crack") = {1};')
    assert (measure(plate, "crack"), measure(plate, "crack_curve")) == approx((200, 20))
    assert noted(plate, "crack_curve")


def test_group_with_a_reserved_name(live):
    with pytest.warns(ModelWarning, match="boundary_curve"):
        plate = live(PLATE + 'Physical Curve("boundary") = {6}; Physical Surface("all") = {1, 2};')
    assert (measure(plate, "boundary"), measure(plate, "boundary_curve")) == approx((100, 20))


def test_group_off_the_cells(live):
    with pytest.warns(ModelWarning, match="'loose' was left out"):
        plate = live(PLATE + 'Line(8) = {2, 4}; Physical Curve("loose") = {8};')
    assert "loose" not in plate.regions


def test_metres(live, geo):
    with pytest.warns(ModelWarning, match='mesh.unit = "m"'):
        live("s = 0.001; size = 0.005;" + PLATE)
    plate = read_planform(geo("s = 0.001;" + PLATE + GROUPS), size=2, unit="m")
    assert_is_plate(plate)
    assert np.median(sides(plate)[1]) == approx(2, rel=0.1)


@pytest.mark.parametrize(("x", "message"), [(10, "coincident nodes"), (15, "2 pieces")])
def test_unjoined_surfaces(live, x, message):
    squares = f"Rectangle(1) = {{0, 0, 0, 10, 10}}; Rectangle(2) = {{{x}, 0, 0, 10, 10}};"
    with pytest.warns(ModelWarning, match=message):
        live('SetFactory("OpenCASCADE");' + squares)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "size"),
    [
        (PLATE, 10),
        ("size = 5;" + PLATE + "Mesh.MeshSizeFactor = 2; Mesh 2;", 2),
        ('SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 30, 20};', 2),
    ],
    ids=["as a number", "as a cap", "as the only size"],
)
def test_size_of_a_script(geo, script, size):
    plate = read_planform(geo(script), size=size)
    assert measure(plate, "all") == approx(600)
    assert 100 / len(plate.region("boundary").entities) == approx(size)


def test_script_includes_its_neighbour(geo, tmp_path):
    (tmp_path / "outline.geo").write_text(PLATE)
    assert_is_plate(read_planform(geo('Include "outline.geo";' + GROUPS)))


def test_groups_within_one_entity_and_gaps_in_numbering(msh):
    nodes = SQUARE | {3: (5, 5, 0), 90: (60, 0, 0)}
    plate = read_planform(msh(nodes, [(1, 10, 20, 35, 47), (2, 20, 35, 90), (3, 35, 90, 20)]))
    names = ("all", "surface_1", "surface_2", "surface_3")
    assert [measure(plate, name) for name in names] == approx([800, 400, 400, 400])
    assert noted(plate, "gaps") and noted(plate, "1 repeated")


@pytest.mark.parametrize("cell", [(20, 90, 35, 35), (20, 20, 90, 35), (20, 90, 35, 20)])
def test_collapsed_quadrilateral_is_a_triangle(msh, cell):
    plate = read_planform(msh(SQUARE | {90: (30, 0, 0)}, [(1, 10, 20, 35, 47), (2, *cell)]))
    assert (measure(plate, "all"), measure(plate, "surface_2")) == approx((500, 100))


def test_noise_comments_and_latin_1(msh):
    path = msh(SQUARE | {47: (0, 20, 1e-4)}, [(1, 10, 20, 35, 47)])
    names = '$PhysicalNames\n1\n2 1 "Fläche"\n$EndPhysicalNames\n$Nodes'
    text = "\n$Comments\nplate\n$EndComments\n" + path.read_text().replace("$Nodes", names)
    path.write_text(text, encoding="latin-1")
    plate = read_planform(path)
    assert measure(plate, "Fläche") == approx(400)
    assert noted(plate, "Flattened")


def test_concave_quadrilateral_is_cut_inside(msh):
    dart = {1: (0, 0, 0), 2: (50, 5, 0), 3: (0, 10, 0), 4: (20, 5, 0)}
    assert areas(read_planform(msh(dart, [(1, 1, 2, 3, 4)]))) == approx([75, 75])


@pytest.mark.parametrize(
    ("nodes", "cells", "message"),
    [
        ({47: (10, 10, 0)}, [(1, 10, 20, 35), (1, 10, 35, 47)], r"\(10, 10\).*degenerate"),
        ({}, [(1, 10, 20, 47, 35)], "twisted"),
        ({}, [(1, 10, 20, 35), (1, 10, 20, 47)], "overlaps"),
        ({}, [(1, 10, 20)], "Physical Surface"),
        ({}, [(1, 10, 20, 99)], "by hand.msh"),
    ],
)
def test_bad_meshes(msh, nodes, cells, message):
    with pytest.raises(InputError, match=message):
        read_planform(msh(SQUARE | nodes, cells))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "size", "message"),
    [
        ("Point(1) = {0, 0;", None, "syntax error"),
        (PLATE + "Exit;", None, "Exit"),
        ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 20, 2};', None, "volumes"),
        (PLATE, 1e-4, "above the limit"),
        ("size = 1e-4;" + PLATE, None, "above the limit"),
    ],
    ids=["syntax", "exit", "solid", "fine by key", "fine by itself"],
)
def test_bad_scripts(geo, script, size, message):
    with pytest.raises(InputError, match=message):
        read_planform(geo(script), size=size)


def test_bad_arguments(gmsh, tmp_path):
    with pytest.raises(InputError, match=r"mesh\.file: there is no file"):
        read_planform(tmp_path / "none.msh")
    (tmp_path / "cut.geo").write_text(PLATE + GROUPS.rstrip())
    with pytest.raises(InputError, match="line break"):
        read_planform(tmp_path / "cut.geo")
    with pytest.raises(InputError, match="neither"):
        read_planform(tmp_path / "part.py")
    with pytest.raises(InputError, match=r"mesh\.unit"):
        read_planform(tmp_path / "none.msh", unit="kg")
    with pytest.raises(InputError, match="generate"):
        planform_from_gmsh(gmsh.model)
    with pytest.raises(InputError, match=r"length.*for a rectangle"):
        MeshDescription(file="a.msh", length=5)


def test_only_a_geo_is_run(geo, msh, tmp_path):
    trace = tmp_path / "trace.txt"
    script = f'Printf("ran") > "{trace}";\n'
    (tmp_path / "script.msh").write_text(script)
    with pytest.raises(InputError, match=r"\$MeshFormat"):
        read_planform(tmp_path / "script.msh")
    for path in (geo(PLATE), msh(SQUARE, [(1, 10, 20, 35, 47)])):
        path.with_name(path.name + ".opt").write_text(script)
        read_planform(path)
    assert not trace.exists()
    read_planform(geo(PLATE + script))
    assert trace.exists()


def test_shapes_select_from_a_file(geo):
    path = geo(PLATE)
    regions = {
        "insert": Strip(x=(-1, 10)),
        "front": Line(start=(10, 0), end=(10, 20)),
        "corner": Point(at=(30, 0)),
    }
    plate = MeshDescription(file=path.name, regions=regions, rotation=90).build(path.parent)
    assert (measure(plate, "insert"), measure(plate, "front")) == approx((200, 20))
    assert measure(plate, "corner") == approx(np.array([[0, 30]]))
    with pytest.warns(ModelWarning, match="cuts through cells"):
        plate = MeshDescription(file=path, size=1, regions={"a": Strip(x=(0, 17.3))}).build()
    assert measure(plate, "a") == approx(346, rel=0.03)
