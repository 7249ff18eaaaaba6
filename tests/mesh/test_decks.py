"""Abaqus and Nastran decks, written with the habits of their preprocessors."""

import numpy as np
import pytest
from helpers.region_measures import measure, normals, noted
from pytest import approx

from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.mesh import read_planform

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning")

# 40 x 20, as a quadrilateral and two triangles.
PLATE = """*Node
1, 0., 0.
2, 20., 0., 0.
** between the nodes
3, 4.D1, , 0.
*NODE, NSET=back
4, 0., 20., 0.,
5, 20., 20., 0.
6, 40., 20., 0., 0., 0., 1.
*Element, type=S4R,
 elset=Skin
1, 1, 2,
 5, 4
*element, TYPE = s3, ELSET=SKIN
2, 2, 3, 6,
3, 2, 6, 5
"""
ASSEMBLY = """*Heading
 Two plates, one turned
*Part, name=Plate
*Include, input=Mesh\\PLATE.inp
*Nset, nset=Root, generate
 1, 4, 3
*Elset, elset=Root
 1,
*Shell Section, elset=Skin, material=Ply, offset=SNEG
*End Part
*Part, name=Unused
*Node
1, 0, 0, 0
*Element, type=C3D4
1, 1, 1, 1, 1
*End Part
*Assembly, name=Assembly
*Instance, name=A, part=Plate
*End Instance
*Instance, name="B 1", part=PLATE
 100., 0., 0.
 100., 5., 0., 101., 5., 0., 90.
*End Instance
*Node
 1, 50., 50., 50.
*Nset, nset=RP
 1,
*Nset, nset=tips, instance=A
 6
*Nset, nset=TIPS, instance="B 1"
 6
*Elset, elset="left, both"
 A.Root, "B 1".1
*End Assembly
*Material, name=Ply
*Step
*Node Output
U
*End Step
"""
BULK = """GRID,1,,0.,0.,0.
GRID,2,,20.,0.,0.
GRID,3,,20.,20.,0.
GRID,4,,0.,20.,0.
CQUAD4,1,1,1,2,3,4
"""
NASTRAN = """SOL 101
CEND
TITLE = plate, with a comma
SET 7 = 1,
   4
SET 8 = 11 THRU 12
begin bulk
$ Elements and Element Properties for region : skin
PSHELL   1       1      1.5
$ Femap with NX Nastran Property 2 : pad up
GRID    1               0.      0.      0.
GRID           2        2.0000+10.00E+00-0.0E+00
grid,3,,4.+1,,  $ blank is zero
GRID*   4                               0.              200.-1          *A
GRID\t5\t\t20.\t2.D1\t0.
*A      0.
GRID*,6,,40.,20.
*,0.
INCLUDE 'mesh/
   cells.bdf'
SET1,3,3,6
SET3    4       ELEM    12      THRU    99999999
SPC1    9       123456  1       2
+       3
$HMNAME COMP                   5"tab"
$HMMOVE        5
$             11THRU          12
ENDDATA
"""
CELLS = """CQUAD8  11      1       1       2       5       4                       +
+                                                               .75
CTRIA3*               12               2               2               3
*                      6
ctria6,13,2,2,6,5,21,22,23
"""


@pytest.fixture
def read(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh/plate.inp").write_text(PLATE)
    (tmp_path / "mesh/cells.bdf").write_text(CELLS)

    def planform(suffix, text, encoding="utf-8"):
        path = tmp_path / f"part.{suffix}"
        path.write_text(text, encoding=encoding, newline="\r\n")
        return read_planform(path)

    return planform


def kinds(planform, *names):
    return [planform.region(name).dim for name in names]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_sets_of_a_plain_deck(read, encoding):
    sets = """*Nset, nset=côté\n3, 6\n*Nset, nset=corner\n2, CÔTÉ\n*Nset, nset=ends\n1, 3
*Elset, elset=tab, generate\n2, 2000000000\n*Nset, nset=pad, elset=tab
*Element, type=T3D3, elset=front\n9, 1, 77, 2"""
    plate = read("inp", PLATE + sets, encoding)
    names = ("Skin", "skin", "back", "côté", "corner", "tab", "pad", "front")
    assert [measure(plate, name) for name in names] == approx([800, 800, 40, 20, 200, 400, 400, 20])
    assert measure(plate, "ends") == approx(np.array([[0, 0], [40, 0]]))
    assert noted(plate, "beams: 1 T3D3")


def test_a_curve_does_not_cut_its_corner(read):
    plate = read("inp", PLATE + "*Nset, nset=edge\n1, 2, 3, 6")
    assert kinds(plate, "edge") == [1] and measure(plate, "edge") == approx(60)


def test_parts_and_instances(read):
    with pytest.warns(ModelWarning, match="2 pieces"):
        part = read("inp", ASSEMBLY)
    assert measure(part, "tips") == approx(np.array([[40, 20, 0], [140, 5, 15]]))
    assert normals(part, "B 1")[:, 1] == approx(-1)
    # An edge is written as its nodes and as the cells beside it.
    assert kinds(part, "Root", "A.Root", "Root_elements") == [1, 1, 2]
    names = ("Root", "B 1.Root", "Skin", "A", "left, both")
    assert [measure(part, name) for name in names] == approx([40, 20, 1600, 800, 800])
    assert noted(part, "*SHELL SECTION, *MATERIAL") and noted(part, "offsets") and noted(part, "RP")


def test_abaqus_coordinate_systems(read):
    deck = """*System\n5, 0, 0, 5, 1, 0\n5, 0, 1\n*Node, system=C, nset=arc
1, 10, 0, 0\n2, 10, 90, 0\n*System\n*Node\n3, 30, 0, 0
*Element, type=STRI65\n1, 1, 2, 3, 4, 5, 6"""
    assert read("inp", deck).points == approx(np.array([[5, 10, 0], [5, 0, 10], [30, 0, 0]]))


def test_nastran_fields_names_and_sets(read):
    plate = read("bdf", NASTRAN)
    assert plate.points == approx(np.array([[x, y] for y in (0, 20) for x in (0, 20, 40)]))
    expected = {"property_1": 400, "skin": 400, "pad up": 400, "tab": 600, "set_4": 400}
    expected |= {"set_3": 20, "set_7": 20, "set_8": 600, "spc_9": 40}
    assert {name: measure(plate, name) for name in expected} == approx(expected)
    assert noted(plate, "PSHELL, SPC1") and noted(plate, "offsets")


def test_nastran_coordinate_systems(read):
    deck = """GRDSET,,2
CORD2R,1,,100.,0.,0.,101.,0.,0.,+C1
+C1,100.,1.,0.
CORD2C  2       1       0.      0.      5.      0.      0.      6.
        1.      0.      5.
CORD1S,3,11,12,13
GRID,11,0,0.,0.,0.
GRID,12,0,0.,0.,1.
GRID,13,0,0.,1.,0.
GRID,1,1,1.,2.,3.
GRID,2,,10.,90.,1.
GRID,3,3,20.,60.,90.
CTRIA3,1,,1,2,3"""
    expected = [[103, 1, 2], [106, 0, 10], [-10 * 3**0.5, 0, 10]]
    assert read("nas", deck).points == approx(np.array(expected))


@pytest.mark.parametrize(
    ("suffix", "deck", "message"),
    [
        ("inp", PLATE + "*Tie, name=t\na, b", r"1 \*TIE"),
        ("inp", PLATE + "*Element, type=U1\n7, 1, 2, 3", "not known here: 1 U1"),
        ("bdf", BULK + "RBE2,5,1,123456,2\nCBUSH,6,1,1,2", "1 RBE2, 1 CBUSH"),
        ("dat", "BEGIN BULK\n" + BULK, "complete"),
    ],
    ids=["tie", "unknown", "links", "cut short"],
)
def test_what_may_change_the_part_is_a_warning(read, suffix, deck, message):
    with pytest.warns(ModelWarning, match=message):
        read(suffix, deck)


@pytest.mark.parametrize(
    ("suffix", "deck", "message"),
    [
        ("inp", PLATE + "*Element, type=SC6R\n7, 6, 2, 3, 4, 5, 1", r"volumes.*\(40, 20, 0\)"),
        ("inp", PLATE + "*Elgen\n1, 2", r"line 17 .*\*ELGEN"),
        ("inp", PLATE + "4, 1, 2, 9", "line 17 .*node 9"),
        ("inp", PLATE + "4, 1, 2", "line 17 .*2 nodes"),
        ("inp", PLATE + "3, 1, 2, 4", "defined twice"),
        ("inp", PLATE + "*Nset, nset=a\nb", "'b' is neither"),
        ("inp", "*Node\n1, <length>, 0", "expected a number"),
        ("inp", "*Include, input=part.inp", "includes itself"),
        ("inp", "*Include, input=none.inp", "no file 'none.inp'"),
        ("inp", ASSEMBLY.replace(", 90.", ""), "two points of an axis"),
        ("inp", "", "no triangular"),
        ("bdf", BULK + "CTETRA,2,1,3,1,2,4", r"volumes.*\(20, 20, 0\)"),
        ("bdf", BULK + "GRID,5,8,0.,0.,0.", "line 6 .*system 8"),
        ("bdf", BULK + "GRID,4,,1.,0.,0.", "twice"),
        ("bdf", BULK + "=,*1,=,*1,*1,*1,*1", "write them out"),
        ("bdf", BULK + "CTRIA3 2 1 1 2 3", "not the name of a card"),
        ("bdf", "BEGIN SUPER=1\n" + BULK, "superelements"),
    ],
    ids=lambda value: value[-12:],
)
def test_bad_decks(read, suffix, deck, message):
    with pytest.raises(InputError, match=message):
        read(suffix, deck)


@pytest.mark.parametrize(
    ("suffix", "option", "value"),
    [("inp", "SaveGroupsOfNodes", 1), *(("bdf", "BdfFieldFormat", form) for form in range(3))],
)
def test_decks_that_gmsh_writes(gmsh, live, tmp_path, suffix, option, value):
    original = live("""SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = 9; Mesh.ElementOrder = 2;
    Circle(1) = {0, 0, 0, 20, 0, 2}; Extrude {0, 0, 30} {Curve{1};} Recombine Surface{1};
    Physical Surface("shell") = {1}; Physical Curve("arc") = {1};""")
    gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.write(str(tmp_path / f"shell.{suffix}"))
    shell = read_planform(tmp_path / f"shell.{suffix}")
    assert shell.points == approx(original.points, abs=1e-3)
    assert np.array_equal(shell.triangles, original.triangles)
    if suffix == "inp":
        assert measure(shell, "arc") == approx(measure(original, "arc"))
