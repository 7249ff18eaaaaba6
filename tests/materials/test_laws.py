"""Properties that every cohesive law has, and the published criteria."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dolfinx_structce.errors import InputError
from dolfinx_structce.materials import Bilinear, Multilinear

RESIN = {"GIc": 0.17, "GIIc": 0.494, "tauI": 30, "tauII": 60}
CRITERIA = [{"eta": 1.62}, {"criterion": "power", "alpha": 1.4}]
BRIDGING = [(0.4, 0.1), (0.7, 0.04)]
LAWS = [Bilinear(**RESIN, **criterion) for criterion in CRITERIA] + [
    Multilinear(**RESIN, **criterion, softening=BRIDGING) for criterion in CRITERIA
]
MIX = np.linspace(0, 1, 11)
Kn, Ks = 1e5, 4e4


def areas(lam, tau):
    """The area under the envelope, from the origin up to each corner."""
    lam, tau = np.pad(lam, ((0, 0), (1, 0))), np.pad(tau, ((0, 0), (1, 0)))
    return np.cumsum(np.diff(lam) * (tau[:, 1:] + tau[:, :-1]) / 2, axis=1)


@pytest.mark.parametrize("law", LAWS)
def test_the_envelope_runs_from_onset_to_failure_and_encloses_the_toughness(law):
    lam, tau = law.envelope(MIX, Kn, Ks)
    assert_allclose(areas(lam, tau)[:, -1], law.toughness(MIX), rtol=1e-12)
    assert_allclose(lam[:, 0], tau[:, 0])
    assert_allclose(tau[:, -1], 0)
    assert (np.diff(lam) > 0).all()
    assert (np.diff(tau / lam) < 0).all()


@pytest.mark.parametrize("law", LAWS)
def test_pure_modes_have_the_given_strength_and_toughness(law):
    assert_allclose(law.toughness([0, 1]), [0.17, 0.494])
    assert_allclose(law.onset([0, 1], Kn, Ks) * np.sqrt([Kn, Ks]), [30, 60])


def test_the_criteria():
    assert LAWS[0].toughness(0.5) == pytest.approx(0.17 + 0.324 * 0.5**1.62)
    Gc = LAWS[1].toughness(MIX)
    assert_allclose(((1 - MIX) * Gc / 0.17) ** 1.4 + (MIX * Gc / 0.494) ** 1.4, 1)


def test_each_corner_has_dissipated_its_share():
    law = LAWS[2]
    lam, tau = law.envelope(MIX, Kn, Ks)
    dissipated = (areas(lam, tau) - lam * tau / 2) / law.toughness(MIX)[:, None]
    assert_allclose(dissipated, np.tile([0, 0.4, 0.7, 1], (len(MIX), 1)), atol=1e-12)
    assert_allclose(tau / tau[:, :1], np.tile([1, 0.1, 0.04, 0], (len(MIX), 1)))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"eta": None}, "eta: .*needs this exponent"),
        ({"criterion": "power"}, "alpha: .*needs this exponent"),
        ({"Kn": 2000}, "Kn: .*must exceed .* 2647"),
        ({"GIc": 0}, "GIc: should be greater than 0"),
        ({"softening": []}, "softening"),
        ({"softening": [(0.5, 0.2), (0.4, 0.1)]}, "must rise"),
        ({"softening": [(40, 10)]}, "between 0 and 1"),
        ({"softening": [(0.9, 0.9)]}, "opening would fall"),
    ],
)
def test_bad_laws_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        Multilinear(**RESIN | {"eta": 2, "softening": BRIDGING} | values)
