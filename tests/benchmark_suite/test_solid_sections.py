"""The solid section against closed forms, and unequal arms against the section."""

import warnings

import numpy as np
import pytest
from pytest import approx

import dolfinx_structce as ce
from benchmarks.sections.growth import Growth
from benchmarks.sections.peel import Peel, resin
from benchmarks.sections.solid import Section, graded
from benchmarks.t300 import T300

pytestmark = pytest.mark.slow


def test_the_section_has_the_growth_of_corrected_beam_theory():
    laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, resin(60))
    section = Section(laminate, graded([0, 30, 60], [(30, 35)], 0.25), 0.15, lambda x: x > 30)
    held = np.tile([np.nan, 0, np.nan], (len(section.x), 1))
    held[section.x == 60, 0] = 0
    held[section.x == 0, 2] = section.sublaminate[section.x == 0] - 1.5
    path = Growth(section, resin(60), held).until(2, 0.25)
    # Load² × opening is the same for any crack length.
    expected = (0.17 * 139400 * 1.5**3 / 12) ** 1.5 * 8 / (139400 * 1.5**3)
    assert path.load[-1] ** 2 * path.factor[-1] == approx(expected, rel=0.03)
    assert path.shear_share < 1e-6


@pytest.mark.parametrize("peel", [Peel(1, 8, 1, 0.08), Peel(20, 30, 2, 0.3)], ids=["1", "20"])
def test_unequal_arms_are_warned_of_and_the_advice_cures_them(peel):
    with pytest.warns(ce.ModelWarning, match=r"Set model\.sublayers = 3"):
        peel.shells()
    with warnings.catch_warnings(action="error", category=ce.ModelWarning):
        warnings.filterwarnings("ignore", "model.geometry")  # the solid is linear too
        cured = peel.shells(3)
    assert peel.errors(cured, peel.solid()) == approx((0, 0), abs=3)
