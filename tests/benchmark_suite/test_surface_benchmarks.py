"""The benchmarks of curved parts, some on fewer cells. benchmarks/surfaces runs them whole."""

import numpy as np
import pytest
from pytest import approx

import dolfinx_structce as ce
from benchmarks.surfaces import closed_forms, finite, linear

MESHES = pytest.mark.parametrize("irregular", [False, True])


@MESHES
@pytest.mark.parametrize("name", linear.CHECKS)
def test_a_linear_benchmark(name, irregular):
    check, limit = linear.CHECKS[name]
    assert check(16, irregular) == approx(1, abs=limit / 100)


@pytest.mark.slow
@MESHES
@pytest.mark.parametrize("name", closed_forms.CHECKS)
def test_a_closed_form(name, irregular):
    check, limit = closed_forms.CHECKS[name]
    assert check(irregular) == approx(1, abs=limit / 100)


@pytest.mark.slow
def test_the_hemisphere_follows_its_path():
    error, distance = finite.hemisphere(12, True, steps=10)
    assert abs(error) < 0.02 and distance < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("kind", finite.LIMIT_LOADS)
def test_a_hinged_roof_snaps_at_its_limit_load_and_follows_its_path(kind):
    error, distance = finite.roof(kind, 6, False, steps=40)
    assert abs(error) < 0.02 and (distance is None or distance < 0.02)


def test_lekhnitskiis_stress_is_that_of_a_thin_bend():
    stress = closed_forms.lekhnitskii(99.5, 100.5, 3.7, np.array([99.5, 100, 100.5]))
    assert stress == approx([0, 3 / (2 * 100), 0], abs=1e-5)


def test_the_bend_takes_damage_at_lekhnitskiis_moment():
    assert closed_forms.bend_onset(4.2, sublayers=2) == approx(1, abs=0.05)


def test_a_bend_whose_peel_stress_ripples_is_warned_of(recwarn):
    ce.Problem(closed_forms.opened_bend(4.2, 12, 6.4)[0]).close()
    ce.Problem(closed_forms.opened_bend(2, 12, 100)[0]).close()
    assert not [warning for warning in recwarn if "the bend" in str(warning.message)]
    with pytest.warns(ce.ModelWarning, match=r"mesh: the bend at .* use cells of 1 mm"):
        ce.Problem(closed_forms.opened_bend(2, 12, 20)[0]).close()


def test_a_cooled_cross_ply_bend_curls_as_its_laminate():
    assert closed_forms.curled_bend() == approx(1, abs=0.005)


def test_a_curved_stack_is_as_stiff_as_its_laminate():
    assert closed_forms.stack_stiffness(2, cells=18) == approx(1, abs=0.01)
