import signal
import tomllib

import numpy as np
import pytest
from helpers.region_measures import areas, measure, sides
from pytest import approx

from dolfinx_structce.errors import InputError, ModelWarning
from dolfinx_structce.mesh import Circle, Ellipse, Line, MeshDescription, Point, Strip, rectangle

pytestmark = pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning")


@pytest.fixture(scope="module")
def panel():
    return rectangle(
        100,
        60,
        4,
        regions={
            "disc": Circle(center=(30, 30), radius=15),
            "oval": Ellipse(center=(45, 35), radii=(8, 24), angle=-60),
            "band": Strip(y=(-5, 10)),
            "half": Circle(center=(0, 45), radius=10),
            "cut": Line(start=(60, -10), end=(110, 40)),
            "spot": Point(at=(70, 55)),
        },
        holes=[Circle(center=(80, 10), radius=3, name="bolt", size=0.5)],
    )


def test_regions_and_holes_conform(panel):
    assert areas(panel).min() > 0
    assert measure(panel, "all") == approx(6000 - 9 * np.pi, abs=0.2)
    assert measure(panel, "band") == approx(1000 - 4.5 * np.pi, abs=0.1)
    assert measure(panel, "disc") == approx(225 * np.pi, rel=0.012)
    assert measure(panel, "oval") == approx(192 * np.pi, rel=0.012)
    assert measure(panel, "half") == approx(50 * np.pi, rel=0.026)
    assert measure(panel, "bolt") == approx(6 * np.pi, rel=0.002)
    assert measure(panel, "cut") == approx(30 * np.sqrt(2) - 6)
    assert measure(panel, "spot") == approx(np.array([[70, 55]]))
    assert measure(panel, "boundary") == approx(320 + measure(panel, "bolt"))
    assert [measure(panel, s) for s in ("left", "right", "front", "back")] == approx(
        [60, 60, 100, 100]
    )
    assert measure(panel, "right_back") == approx(np.array([[100, 60]]))


def test_ellipse_lies_at_its_angle(panel):
    nodes = panel.points[panel.triangles[panel.region("oval").entities]].reshape(-1, 2)
    assert np.ptp(nodes @ [np.cos(np.pi / 6), np.sin(np.pi / 6)]) == approx(48, rel=0.02)


def test_unions_count_overlaps_once(panel):
    assert measure(panel, ("disc", "all")) == approx(measure(panel, "all"))
    assert measure(panel, ("left", "boundary")) == approx(measure(panel, "boundary"))
    with pytest.raises(InputError, match="no mixture"):
        panel.region(("left", "disc"))


def test_unknown_region_lists_the_names(panel):
    with pytest.raises(InputError, match=r"Did you mean 'disc'.*band.*bolt.*spot"):
        panel.region("disk")


def test_rotation(panel):
    turned = panel.rotated(30)
    assert measure(turned, "right_front") == approx(np.array([[50 * np.sqrt(3), 50]]))
    assert areas(turned) == approx(areas(panel))


def test_diagonals_alternate_across_blocks():
    regions = {"box": Strip(x=(3, 4), y=(1, 4)), "line": Line(start=(6.5, 0), end=(6.5, 6))}
    plate = rectangle(10, 6, 1, structured=True, regions=regions)
    (xs, i), (ys, j) = (np.unique(c, return_inverse=True) for c in plate.points.round(6).T)
    assert (len(xs), len(ys)) == (1 + 3 + 1 + 2 + 4, 7)  # 2.5 and 3.5 round to even
    inner = (i > 0) & (i < 10) & (j > 0) & (j < 6)
    cells_around = np.bincount(plate.triangles.ravel())
    assert np.array_equal(cells_around[inner], np.where((i + j)[inner] % 2, 4, 8))
    assert (measure(plate, "box"), measure(plate, "line")) == approx((3, 6))


def test_structured_nodes_keep_the_order_that_checkpoints_have():
    plate = rectangle(5, 5, 1, structured=True, regions={"corner": Point(at=(2, 3))})
    of_gmsh = [  # as it numbers these four transfinite surfaces, in rows from y = 0
        [0, 9, 3, 12, 13, 6],
        [18, 27, 21, 30, 32, 24],
        [19, 28, 22, 31, 33, 25],
        [1, 10, 4, 14, 15, 7],
        [20, 29, 23, 34, 35, 26],
        [2, 11, 5, 16, 17, 8],
    ]
    assert np.array_equal(plate.points[np.array(of_gmsh)], np.indices((6, 6)).T)


def test_structured_hole_and_lines_that_nearly_coincide():
    regions = {"a": Strip(x=(0, 10)), "b": Strip(x=(10 + 1e-9, 30))}
    plate = rectangle(30, 10, 5, True, regions, [Strip(x=(25, 40), y=(5, 40), name="notch")])
    assert areas(plate) == approx(np.full(22, 12.5))
    assert measure(plate, "notch") == approx(10)
    assert "right_back" not in plate.regions


def test_sliver_is_reported():
    with pytest.warns(ModelWarning, match="sliver"):
        rectangle(30, 10, 5, True, {"a": Strip(x=(0, 10)), "b": Strip(x=(10.001, 30))})


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    [
        Strip(x=(35, 45), size=1, transition=10),
        Circle(center=(40, 20), radius=5, size=1, transition=10),
        Ellipse(center=(40, 20), radii=(6, 4), angle=100, size=1, transition=10),
        Line(start=(45, 30), end=(35, 10), size=1, transition=10),
        Point(at=(40, 20), size=1, transition=10),
    ],
    ids=lambda shape: shape.shape,
)
def test_refinement_grows_linearly(shape):
    middles, lengths = sides(rectangle(80, 40, 4, refine=[shape]))
    distance = shape.outline(np.array([[0, 0], [80, 40]])).distance(middles)
    ratio = lengths / np.minimum(4, 1 + 0.3 * distance)
    for band in (distance < 2, (distance > 4) & (distance < 8), distance > 12):
        assert np.median(ratio[band]) == approx(1, abs=0.15)


def test_meshing_is_repeatable_silent_and_leaves_the_process_alone(gmsh, capfd):
    gmsh.model.add("mine")
    gmsh.model.geo.addPoint(1, 2, 3)
    gmsh.model.geo.synchronize()
    first = rectangle(40, 20, 3)
    gmsh.option.setNumber("Mesh.MeshSizeFactor", 0.5)
    handlers = [signal.getsignal(s) for s in (signal.SIGINT, signal.SIGTERM)]
    second = rectangle(40, 20, 3)
    assert np.array_equal(first.points, second.points)
    assert np.array_equal(first.triangles, second.triangles)
    assert (gmsh.model.getCurrent(), gmsh.model.getEntities()) == ("mine", [(0, 1)])
    assert gmsh.option.getNumber("Mesh.MeshSizeFactor") == 0.5
    assert handlers == [signal.getsignal(s) for s in (signal.SIGINT, signal.SIGTERM)]
    assert capfd.readouterr() == ("", "")


def test_user_configuration_is_not_read(tmp_path, monkeypatch):
    for name in (".gmshrc", ".gmsh-options"):
        (tmp_path / name).write_text("Mesh.MeshSizeFactor = 0.1;\n")
    monkeypatch.setenv("GMSH_HOME", str(tmp_path))
    assert np.median(sides(rectangle(40, 20, 4))[1]) == approx(4, rel=0.2)


def test_case_table():
    table = tomllib.loads("""
        length = "0.1 m"
        width = 40
        size = 8
        rotation = 90
        regions.insert = { shape = "strip", x = [0, "1 in"] }
        holes = [{ shape = "circle", center = [60, 20], radius = 5, name = "bolt" }]
        refine = [{ shape = "point", at = [90, 20], size = 2, transition = 10 }]
    """)
    plate = MeshDescription.from_table(table).build()
    assert measure(plate, "insert") == approx(25.4 * 40)
    assert measure(plate, "right_front") == approx(np.array([[0, 100]]))
    assert measure(plate, "bolt") == approx(10 * np.pi, rel=0.01)
    assert "Ellipse" in MeshDescription.model_json_schema()["$defs"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"size": 1e-4}, "cells, above the limit.*mesh.size"),
        ({"size": 1e-4, "structured": True}, "cells, above the limit"),
        ({"refine": [Strip(x=(0, 10), size=1e-3)]}, "cells, above the limit"),
        ({"refine": [Point(at=(5, 5), size=1e-9)]}, "too small"),
        ({"refine": [Point(at=(5, 5))]}, r"mesh.refine.0.size"),
        ({"size": -1}, "mesh.size"),
        ({"regions": {"a": Strip(x=(200, 300))}}, "mesh.regions.a.*nothing"),
        ({"regions": {"a": Circle(center=(500, 0), radius=9)}}, "mesh.regions.a.*no cell"),
        ({"regions": {"a": Line(start=(0, 50), end=(9, 60))}}, "mesh.regions.a.*no edge"),
        ({"regions": {"a": Point(at=(-5, 5))}}, "mesh.regions.a.*no node"),
        ({"regions": {"left": Strip(x=(0, 5))}}, "already is a region 'left'"),
        ({"regions": {"a": {"shape": "disc"}}}, "mesh.regions.a.*strip, circle"),
        ({"regions": {"a": {"shape": "circle", "center": [0, 0]}}}, "mesh.regions.a.radius"),
        ({"regions": {"a": {"shape": "strip", "x": [5, 0]}}}, "mesh.regions.a.x"),
        ({"regions": {"a": Circle(center=(9, 9), radius=5)}, "structured": True}, "= false"),
        ({"holes": [Point(at=(5, 5))]}, "needs an area"),
        ({"holes": [Circle(center=(500, 0), radius=9)]}, "mesh.holes.0.*cuts nothing"),
        ({"holes": [Strip(x=(-1, 101))]}, "leave nothing"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        rectangle(**{"length": 100, "width": 30, "size": 10} | changes)
