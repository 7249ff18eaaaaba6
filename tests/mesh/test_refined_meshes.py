import numpy as np
import pytest
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.mesh.bisection import edges_to_split
from dolfinx_structce.mesh.planform import Planform, directed_edges, edge_keys
from dolfinx_structce.mesh.refined import RefinedMesh
from dolfinx_structce.mesh.smoothing import Smoothing


def in_space(planform):
    return np.pad(planform.points, ((0, 0), (0, 3 - planform.points.shape[1])))


def unrefined(planform):
    normals = Smoothing(in_space(planform), planform.triangles, planform.fold_angle).normals
    return RefinedMesh(planform, normals, np.arange(len(normals)))


def split(mesh, rounds, choose=None, kept=None):
    for _ in range(rounds):
        count = len(mesh.origin)
        chosen = np.ones(count, bool) if choose is None else choose(count)
        keep = np.zeros(count, bool) if kept is None else kept[mesh.origin]
        mesh = mesh.split(edges_to_split(mesh.planform, chosen, keep))
    return mesh


def areas(planform):
    x = in_space(planform)[planform.triangles]
    return np.cross(x[:, 1] - x[:, 0], x[:, 2] - x[:, 0]) / 2


def least_angle(planform):
    sides = np.diff(in_space(planform)[planform.triangles[:, [0, 1, 2, 0]]], axis=1)
    sides /= np.linalg.norm(sides, axis=2, keepdims=True)
    return np.arccos(-(sides * np.roll(sides, 1, axis=1)).sum(axis=2)).min()


def length(planform, name):
    ends = planform.points[planform.region(name).entities]
    return np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()


@pytest.fixture(scope="module")
def plate():
    regions = {
        "strip": ce.Strip(x=(0, 7)),
        "line": ce.Line(start=(10, 2), end=(13, 17)),
        "spot": ce.Point(at=(3, 3)),
        "disc": ce.Circle(center=(27, 10), radius=6),
    }
    return ce.rectangle(
        50, 20, 6, regions=regions, holes=[ce.Circle(center=(43, 9), radius=3, name="hole")]
    )


@pytest.mark.parametrize("seed", range(3))
def test_random_rounds_keep_a_mesh_conforming_and_well_shaped(plate, seed):
    random = np.random.default_rng(seed)
    fine = split(unrefined(plate), 7, lambda count: random.random(count) < 0.1).planform
    uses = np.unique(edge_keys(directed_edges(fine.triangles)), return_counts=True)[1]
    assert len(fine.triangles) > 4 * len(plate.triangles) and uses.max() == 2
    assert len(fine.points) - len(uses) + len(fine.triangles) == 0  # Euler, with one hole
    assert (areas(fine)[:, 2] > 0).all() and least_angle(fine) > 0.4 * least_angle(plate)
    assert areas(fine)[fine.region("strip").entities, 2].sum() == approx(140)
    assert length(fine, "line") == approx(np.hypot(3, 15)) and length(fine, "left") == approx(20)
    assert fine.points[fine.region("spot").entities].tolist() == [[3, 3]]


def test_kept_triangles_have_their_numbers_and_nodes(plate):
    kept = np.random.default_rng(1).random(len(plate.triangles)) < 0.15
    mesh = split(unrefined(plate), 5, kept=kept)
    assert len(mesh.origin) > 3 * len(kept) and least_angle(mesh.planform) > 0.4 * least_angle(
        plate
    )
    assert (mesh.planform.triangles[: len(kept)][kept] == plate.triangles[kept]).all()
    assert (mesh.planform.points[: len(plate.points)] == plate.points).all()


def test_the_rounds_alone_give_the_mesh_again(plate):
    random = np.random.default_rng(0)
    mesh, again = split(unrefined(plate), 4, lambda n: random.random(n) < 0.2), unrefined(plate)
    for edges, _ in mesh.rounds:
        assert again.has_edges(edges)
        again = again.split(edges)
    assert (again.planform.triangles == mesh.planform.triangles).all()
    assert not again.has_edges(mesh.rounds[0].edges)


def test_new_nodes_lie_on_the_circles(plate):
    fine = split(unrefined(plate), 5).planform
    on_hole = fine.points[fine.region("hole").entities[:, 0]]
    assert len(on_hole) > 60 and np.linalg.norm(on_hole - (43, 9), axis=1) == approx(3, 1e-6)
    assert areas(fine)[fine.region("disc").entities, 2].sum() == approx(36 * np.pi, 2e-3)


def test_a_shallow_kink_between_straight_sides_stays_sharp():
    x, y = np.meshgrid(np.arange(7.0), [0.0, 1.0], indexing="ij")
    points = np.column_stack([x.ravel(), (y * (1 + 0.15 * np.abs(x - 3))).ravel()])
    quads = 2 * np.arange(6)[:, None] + [0, 2, 3, 1]
    coarse = Planform(points, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]))
    fine = split(unrefined(coarse), 4).planform
    assert areas(fine)[:, 2].sum() == approx(areas(coarse)[:, 2].sum(), 1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(("structured", "off"), [(True, 1e-9), (False, 0.15)])
def test_new_nodes_lie_on_a_tube(structured, off):
    tube = ce.planform_from_part(ce.Cylinder(radius=20, length=30), 8, structured)
    fine = split(unrefined(tube), 3).planform
    axis = np.ptp(tube.points, axis=0).argmin()
    radii = np.linalg.norm(np.delete(fine.points, axis, axis=1), axis=1)
    sag_of_a_chord = 8**2 / (8 * 20)
    assert np.abs(radii - 20).max() < off * sag_of_a_chord


def test_folds_and_junctions_stay_sharp():
    stringer = ce.Stringer(type="T", y=20, flange=8, height=12)
    coarse = ce.planform_from_part(ce.Panel(length=20, width=40, stringers=[stringer]), 7)
    fine = split(unrefined(coarse), 3).planform
    assert np.abs(areas(fine)).sum(axis=0) == approx([0, 20 * 12, 20 * 40], abs=1e-9)
