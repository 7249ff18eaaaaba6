"""The picture of `structce check` shows the model's own directions and conditions."""

from functools import cache

import numpy as np
import pytest

import dolfinx_structce as ce
from dolfinx_structce.mesh.folds import find_folds
from dolfinx_structce.mesh.smoothing import Smoothing
from dolfinx_structce.output.pictures.drawing import png
from dolfinx_structce.output.pictures.part_figure import part_figure
from dolfinx_structce.output.pictures.part_view import View

LAMINATE = ce.Laminate(plies=[ce.Ply(material=ce.Isotropic(E=7e4, nu=0.3), thickness=1)])


@pytest.fixture(scope="module")
def panel():
    hat = ce.Stringer(type="hat", y=40, flange=10, crown=20, height=30, angle=90)
    return ce.planform_from_part(ce.Panel(length=100, width=80, stringers=[hat]), 10)


def normals(planform):
    return Smoothing(planform.points, planform.triangles, planform.fold_angle).facet_normals


def test_a_hat_has_two_folds_and_two_junctions(panel):
    found = find_folds(panel)
    assert found.patches == 4
    for edges, z in ((found.folds, 30), (found.junctions, 0)):
        assert np.ptp(panel.points[edges, 0], axis=1).sum() == pytest.approx(200)
        assert np.allclose(panel.points[edges, 2], z)


@pytest.mark.slow
def test_the_arrows_are_the_frames_and_the_key_names_the_supports(panel):
    up, along = normals(panel), np.tile([-1.0, 0, 0], (len(panel.triangles), 1))
    supports = [ce.Support(region="left", type="clamped"), ce.Support(region="right", u=-1.5)]
    model = ce.Model(panel, LAMINATE, supports=supports, title="$ in a title $^")
    figure = cache(lambda: part_figure(model, np.stack([along, np.cross(up, along), up], axis=1)))
    assert png(figure).startswith(b"\x89PNG")
    conditions, directions, *regions = figure().axes
    assert len(regions) == len(panel.regions) - 2
    labels = [text.get_text() for text in conditions.get_legend().get_texts()]
    assert labels == ["supports.0 on left: clamped", "supports.1 on right: u = -1.5"]
    fibres, tops = directions.collections
    assert len(fibres.U) > 20 and (fibres.U < 0).all() and np.ptp(fibres.V) < 1e-9
    upright = np.abs(tops.U) < 1e-9
    assert 0.3 < upright.mean() < 1 and (tops.V[upright] > 0).all()


def test_an_edge_behind_a_stringer_is_hidden(panel):
    view = View(panel, normals(panel), find_folds(panel), (600, 400), margin=5)
    shown, hidden = view._pieces(panel.region("front").entities)
    assert len(shown) and not len(hidden)
    far_foot = find_folds(panel).junctions
    shown, hidden = view._pieces(far_foot[panel.points[far_foot[:, 0], 1] > 40])
    assert len(hidden) > len(shown)
