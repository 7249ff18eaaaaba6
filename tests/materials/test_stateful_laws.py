"""A user's law with its own state, against the default law that it can imitate."""

from typing import ClassVar

import numpy as np
import pytest
from helpers.materials import T300
from pytest import approx

import dolfinx_structce as ce

CONSTANTS = {"GIc": 0.3, "GIIc": 0.3, "eta": 1, "tauI": 30, "tauII": 30, "Kn": 5e3}


class Softening(ce.StatefulLaw):
    """Linear softening with no mode mix, which remembers its largest opening."""

    state: ClassVar[tuple[str, ...]] = ("largest",)
    stiffening: float = 1.0

    @staticmethod
    def update(opening, state, law):
        onset, end = law.tauI / law.Kn, 2 * law.GIc / law.tauI
        size = np.sqrt(max(opening[0], 0.0) ** 2 + opening[1] ** 2 + opening[2] ** 2)
        before = min(max(state[0], onset), end)
        state[0] = reached = min(max(size, before), end)
        damage = end * (reached - onset) / (reached * (end - onset))
        traction = law.stiffening * (1 - damage) * law.Kn * opening
        if opening[0] < 0:
            traction[0] = law.Kn * opening[0]
        return traction, state, damage, law.GIc * (reached - before) / (end - onset)


def dcb(law, size=2.5, geometry="linear"):
    laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, law)
    model = ce.DCB(length=100, width=5, crack_length=30).model(laminate, size)
    return ce.Problem(model, ce.ModelOptions(geometry=geometry))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "geometry"), [(2.5, "linear"), (None, "linear"), (2.5, "nonlinear")]
)
def test_it_gives_the_curve_of_the_law_that_it_imitates(size, geometry):
    loading = ce.Loading(displacement=(3, 1, 4.5), steps=10)
    own, default = (
        dcb(kind(**CONSTANTS), size, geometry).solve(loading) for kind in (Softening, ce.Bilinear)
    )
    assert own.peak_load == approx(default.peak_load, 2e-3) and default.first_growth
    for column in ("load", "delaminated_area", "dissipated_energy", "strain_energy"):
        assert own[column][-1] == approx(default[column][-1], 5e-3)


class Remembering(ce.StatefulLaw):
    """Elastic, and keeps the largest slip."""

    state: ClassVar[tuple[str, ...]] = ("farthest",)

    @staticmethod
    def update(opening, state, law):
        state[0] = max(state[0], abs(opening[1]))
        return law.Kn * opening, state, 0.0, 0.0


@pytest.mark.slow
def test_its_state_is_kept_while_the_traction_stays_elastic():
    ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=2)
    laminate = ce.Laminate(plies=(ply, ply), interfaces={1: Remembering(**CONSTANTS, Ks=5e3)})
    supports = [
        ce.Support(region="all", layer=layer, type="clamped", u=u)
        for layer, u in (("top", 0.01), ("bottom", 0))
    ]
    problem = ce.Problem(ce.Model(ce.rectangle(2, 2, 1, structured=True), laminate, (), supports))
    problem.solve(ce.Loading(factor=(1, 0.2), steps=3))
    assert problem.interface_points()["farthest"] == approx(0.01)


@pytest.mark.slow
def test_its_state_goes_through_a_checkpoint(tmp_path):
    law, quiet = Softening(**CONSTANTS), ce.OutputOptions(frames=0)
    whole = dcb(law).solve(ce.Loading(displacement=(2.5, 1, 3), steps=12))
    dcb(law).solve(ce.Loading(displacement=(2.5, 1), steps=8), tmp_path, quiet)
    resumed = dcb(law).solve(ce.Loading(displacement=(2.5, 1, 3), steps=12), tmp_path, quiet, True)
    assert resumed["dissipated_energy"][-1] == approx(whole["dissipated_energy"][-1], 2e-3)


@pytest.mark.slow
def test_a_law_that_the_solver_would_misjudge_is_refused():
    class Uncompilable(ce.StatefulLaw):
        @staticmethod
        def update(opening, state, law):
            return opening, state, law.no_such_key, 0.0

    with pytest.raises(ce.InputError, match=r"Softening\.update must be elastic with law\.Kn"):
        dcb(Softening(**CONSTANTS, stiffening=2))
    with pytest.raises(ce.InputError, match=r"(?s)Uncompilable\.update must be .*no_such_key"):
        dcb(Uncompilable(**CONSTANTS))
    with pytest.raises(ce.InputError, match="these fields cannot scale a StatefulLaw"):
        dcb(Softening(**CONSTANTS)).set_fields(strength=0.5)
