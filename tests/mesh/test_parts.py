"""The built-in parts have the dimensions asked for, and are sound surfaces."""

import math

import numpy as np
import pytest
from helpers.region_measures import measure

import dolfinx_structce as ce
from dolfinx_structce.case import Case
from dolfinx_structce.mesh import MeshDescription
from dolfinx_structce.mesh.planform import directed_edges, edge_keys
from dolfinx_structce.mesh.smoothing import Smoothing

HAT = {"type": "hat", "flange": 27, "crown": 30.6, "height": 32.7, "angle": 70}
TEE = {"type": "T", "flange": 15, "height": 20}
BLADE = {"type": "blade", "height": 12}
PANEL = {"type": "panel", "length": 100, "width": 240}
BEND = {"type": "bend", "leg": 90, "width": 10, "inner_radius": 6.4, "thickness": 4}
TUBE = {"type": "cylinder", "radius": 50, "length": 40}


def build(part, size=10, **keys):
    return MeshDescription.from_table({"part": part, "size": size, **keys}).build()


def corners(planform, name):
    region = planform.region(name)
    nodes = planform.triangles[region.entities] if region.dim == 2 else region.entities
    return np.pad(planform.points, ((0, 0), (0, planform.in_plane * 1)))[nodes]


def smoothing(planform):
    return Smoothing(planform.points, planform.triangles, planform.fold_angle)


def assert_conforming(planform, rim, junctions=0):
    """No node is doubled or unused, and a slit would lengthen the boundary."""
    assert len(np.unique(planform.points.round(6), axis=0)) == len(planform.points)
    assert len(np.unique(planform.triangles)) == len(planform.points)
    assert measure(planform, "boundary") == pytest.approx(measure(planform, rim))
    edges = directed_edges(planform.triangles)
    _, first, count = np.unique(edge_keys(edges), return_index=True, return_counts=True)
    shared = np.diff(planform.points[edges[first[count == 3]]], axis=1)
    assert np.linalg.norm(shared, axis=2).sum() == pytest.approx(junctions)


@pytest.mark.parametrize(
    ("portion", "share", "cuts"),
    [("whole", 1, ()), ("half", 0.5, ("front",)), ("quarter", 0.25, ("front", "left"))],
)
def test_a_round_plate_is_round_whatever_the_size(portion, share, cuts):
    shapes = {"flaw": ce.Circle(center=(0, 0), radius=10, size=1), "band": ce.Strip(x=(20, 99))}
    plate = ce.planform_from_part(ce.RoundPlate(radius=40, portion=portion), 100, regions=shapes)
    assert plate.in_plane
    assert measure(plate, "all") == pytest.approx(share * math.pi * 1600, rel=3e-3)
    assert measure(plate, "flaw") == pytest.approx(share * math.pi * 100, rel=3e-3)
    assert measure(plate, "rim") == pytest.approx(share * math.pi * 80, rel=1e-3)
    for name, at in {"center": (0, 0, 0), "rim_x": (40, 0, 0), "rim_y": (0, 40, 0)}.items():
        assert corners(plate, name)[0] == pytest.approx(at, abs=1e-9)
    assert_conforming(plate, ("rim", *cuts))


def test_a_hole_takes_a_round_plates_centre():
    bore = ce.Circle(center=(0, 0), radius=10, name="bore")
    ring = ce.planform_from_part(ce.RoundPlate(radius=40), 10, holes=[bore])
    assert "center" not in ring.regions
    assert_conforming(ring, ("rim", "bore"))


@pytest.mark.parametrize(("top", "sign"), [("outside", 1), ("inside", -1)])
def test_a_cylindrical_panel_has_its_radius_angle_and_top(top, sign):
    roof = build(TUBE | {"angle": 80, "top": top}, size=1000)
    assert len(roof.triangles) == 2 * math.ceil(80 / 7.5)
    assert np.hypot(*roof.points[:, 1:].T) == pytest.approx(50)
    edge = (40, 50 * math.sin(math.radians(40)), sign * 50 * math.cos(math.radians(40)))
    assert corners(roof, "right_back")[0] == pytest.approx(edge)
    radial = corners(roof, "all").mean(axis=1) * (0, 1, 1) / 50
    assert (smoothing(roof).facet_normals * radial).sum(axis=1) == pytest.approx(sign, abs=5e-3)


@pytest.mark.parametrize("structured", [True, False])
def test_a_closed_cylinder_has_no_slit(structured):
    regions = {"ring": ce.Strip(x=(10, 20)), "patch": ce.Strip(x=(23, 31), y=(140, 50 * math.pi))}
    if not structured:
        regions["flaw"] = ce.Circle(center=(20, -145), radius=8, size=1)
    tube = build(TUBE | {"stringers": [TEE | {"y": 0}]}, structured=structured, regions=regions)
    assert_conforming(tube, ("left", "right", "tips"), junctions=40)
    assert measure(tube, "skin") == pytest.approx(100 * math.pi * 40, rel=1e-3)
    assert measure(tube, "seam") == pytest.approx(40)
    assert smoothing(tube).patch.max() == 1
    if not structured:
        assert measure(tube, "flaw") == pytest.approx(64 * math.pi, rel=4e-3)


@pytest.mark.parametrize(("angle", "structured"), [(90, True), (120, False)])
def test_a_bends_bars_touch_its_faces(angle, structured):
    bars = {"spans": [75, 100], "bar_diameter": 10}
    bend = build(BEND | bars | {"angle": angle}, structured=structured)
    assert np.hypot(*corners(bend, "arc").reshape(-1, 3).T[::2]) == pytest.approx(8.4)
    assert measure(bend, "arc") == pytest.approx(8.4 * math.radians(180 - angle) * 10, rel=1e-3)
    assert measure(bend, "left_leg") == pytest.approx(900)
    assert np.allclose(corners(bend, "apex")[..., ::2], (0, 8.4))
    surface = smoothing(bend)
    assert surface.patch.max() == 0
    for side, sign in (("left", -1), ("right", 1)):
        normal = surface.facet_normals[bend.region(f"{side}_leg").entities[0]]
        assert normal[2] == pytest.approx(math.sin(math.radians(angle / 2)))
        for bar, offset, span in (("upper", 7, 75), ("lower", -7, 100)):
            centres = corners(bend, f"{bar}_{side}_bar") + offset * normal
            assert centres[..., 0] == pytest.approx(sign * span / 2)
            assert measure(bend, f"{bar}_{side}_bar") == pytest.approx(10)


def test_a_case_gives_a_bend_its_laminates_thickness():
    def case(**keys):
        laminate = {"layup": "[0_8]", "material": "m", "ply_thickness": 0.25}
        mesh = {"size": 50, "part": BEND | keys}
        tables = {"materials": {"m": {"E": 7e4, "nu": 0.3}}, "laminate": laminate, "mesh": mesh}
        return Case.from_table(Case.from_table(tables).understood())

    assert case(thickness=None).build_model().planform.points[:, 2].max() == pytest.approx(7.4)
    with pytest.warns(ce.ModelWarning, match="thickness: this is 4 mm, but the plies have 2 mm"):
        case().build_model()


@pytest.mark.parametrize("structured", [True, False])
def test_stringers_have_their_dimensions_and_share_the_skins_nodes(structured):
    stringers = [HAT | {"y": 120}, TEE | {"y": [15, 200]}, BLADE | {"y": 230}]
    insert = {"insert": ce.Strip(x=(40, 60), y=(65.8, 92.8))}
    panel = build(PANEL | {"stringers": stringers}, structured=structured, regions=insert)
    web = 32.7 / math.sin(math.radians(70))
    widths = {"skin": 240, "stringer_1_flanges": 54, "stringer_1_webs": 2 * web, "crowns": 30.6}
    widths |= {"stringer_2": 50, "stringer_3_back_flange": 15, "stringer_4": 12, "flanges": 114}
    widths |= {"webs": 2 * web + 52, "stringers": 2 * web + 52 + 30.6 + 114}
    for name, width in widths.items():
        assert measure(panel, name) == pytest.approx(100 * width), name
    assert measure(panel, "tips") == pytest.approx(300)
    assert measure(panel, "left") == pytest.approx(240 + 2 * web + 30.6 + 52)
    assert measure(panel, "skin_right") == pytest.approx(240)
    assert corners(panel, "crowns")[..., 2] == pytest.approx(32.7)
    assert_conforming(panel, ("left", "right", "front", "back", "tips"), junctions=500)

    flange = panel.region("stringer_1_front_flange").entities
    assert np.isin(panel.region("insert").entities, flange).all()
    assert measure(panel, "insert") == pytest.approx(20 * 27)
    assert "y = 65.8 onto the part's own line at 65.798" in panel.notes[0]

    normals = smoothing(panel).facet_normals
    assert normals[panel.region(("skin", "crowns")).entities, 2] == pytest.approx(1)
    assert normals[panel.region(("stringer_2_webs", "stringer_4")).entities, 1] == pytest.approx(-1)
    outwards = np.sign(corners(panel, "stringer_1_webs")[..., 1].mean(axis=1) - 120)
    expected = outwards * math.sin(math.radians(70))
    assert normals[panel.region("stringer_1_webs").entities, 1] == pytest.approx(expected)


@pytest.mark.parametrize(("top", "sign"), [("outside", 1), ("inside", -1)])
def test_stringers_stand_on_the_top_of_a_curved_panel(top, sign):
    stringers = [HAT | {"y": 80, "angle": 35, "height": 15}, TEE | {"y": 210}]
    panel = build(PANEL | {"radius": 300, "top": top, "stringers": stringers})

    def radii(name):
        return np.linalg.norm(corners(panel, name)[..., 1:] - (120, -sign * 300), axis=-1)

    assert radii("skin") == pytest.approx(300)
    assert radii("tips") == pytest.approx(300 + sign * 20)
    assert radii("crowns").max() == pytest.approx(math.hypot(300 + sign * 15, 15.3))
    assert smoothing(panel).patch.max() + 1 == 5


def test_a_web_coarsens_away_from_a_fine_flange():
    fine = [ce.Strip(y=(65, 93), size=1.5)]
    panel = build(PANEL | {"length": 60, "stringers": [HAT | {"y": 120}]}, refine=fine)
    assert_conforming(panel, ("left", "right", "front", "back"), junctions=120)
    flange, crown = (panel.region(r).entities for r in ("stringer_1_front_flange", "crowns"))
    assert len(flange) > 60 * 27 / 1.5**2 * 2 > 15 * len(crown)
    x = corners(panel, "webs")
    sides = np.linalg.norm(x - np.roll(x, 1, axis=1), axis=2)
    assert (sides.max(axis=1) / sides.min(axis=1)).max() < 3


def stiffened(*stringers, **keys):
    return {"part": PANEL | {"stringers": stringers} | keys}


def circle(x, y):
    return {"shape": "circle", "center": [x, y], "radius": 5}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (stiffened(TEE | {"y": 10}), r"part.stringers.0.y: .* y = -5 to 25 mm is off the skin"),
        (
            stiffened(HAT | {"y": 120}, TEE | {"y": 180}),
            r"stringers.1.y: .* overlaps .*stringers.0",
        ),
        (stiffened(HAT | {"y": 120}, BLADE | {"y": 120}), "stringers.1.y: .* overlaps"),
        (stiffened(BLADE | {"y": [50, 50]}), "stringers.0.y: .* overlaps"),
        (stiffened(BLADE | {"y": 50, "flange": 5}), "stringers.0.flange: a blade stringer has no"),
        (stiffened(TEE | {"y": 50, "type": "hat"}), "stringers.0.crown: a hat stringer needs"),
        (stiffened(HAT | {"y": 120, "angle": 110}), "stringers.0.angle: expected 25 to 90"),
        (stiffened(TEE | {"y": 50, "height": 60}, radius=50, top="inside"), "height: .* the axis"),
        (stiffened(HAT | {"y": 120, "height": 3}, radius=40, top="inside"), "height: on a skin"),
        (stiffened(radius=30), "part.width: this goes all the way round"),
        (stiffened(top="inside"), "part.top: a flat panel"),
        (stiffened(TEE | {"y": 50}) | {"holes": [circle(50, 52)]}, "mesh.holes: .*stringers.0"),
        (stiffened() | {"regions": {"skin": circle(9, 9)}}, "regions.skin: the part has a region"),
        (stiffened() | {"length": 5}, "length: a part has its own dimensions"),
        (stiffened() | {"size": None, "adapt": False}, "size: a part needs"),
        (stiffened() | {"size": 1e-4}, "above the limit"),
        ({"part": TUBE, "regions": {"a": circle(20, 155)}}, "mesh.regions.a: .* seam"),
        ({"part": TUBE, "holes": [circle(20, 152.08)]}, "mesh.holes.0: .* seam"),
        (stiffened(TEE | {"y": 50}) | {"flip": True}, "flip: stringers stand on the top"),
        ({"part": TUBE | {"angle": 400}}, "part.angle: expected over 0 and up to 360"),
        ({"part": BEND | {"spans": [75, 200]}}, "mesh.part.spans: the lower bars miss the legs"),
        ({"part": BEND | {"mid_radius": 8}}, "part.inner_radius: give either"),
        ({"part": {"type": "round_plate", "radius": 9}, "structured": True}, "structured: a round"),
    ],
)
def test_bad_dimensions_are_refused_by_key(table, message):
    with pytest.raises(ce.InputError, match=message):
        MeshDescription.from_table({"size": 10} | table).build()
