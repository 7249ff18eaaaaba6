"""A law with its own state: an adhesive that yields in shear, checked by one cycle of slip."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

import dolfinx_structce as ce

type Array = NDArray[np.float64]


class Yielding(ce.StatefulLaw):
    """Elastic, then plastic at the shear stress tauII, until it has dissipated GIIc and breaks."""

    state: ClassVar[tuple[str, ...]] = ("plastic_x", "plastic_y", "dissipated")

    @staticmethod
    def update(opening: Array, state: Array, law: Any) -> tuple[Any, Array, float, float]:
        """Return the shear stress to the yield circle. The peel stress stays elastic."""
        shear = law.Ks * (opening[1:] - state[:2])
        size = np.hypot(shear[0], shear[1])
        flow = max(size - law.tauII, 0.0) / law.Ks
        if flow > 0:
            state[:2] += flow * shear / size
            shear *= law.tauII / size
        dissipated = min(law.tauII * flow, law.GIIc - state[2])
        state[2] += dissipated
        damage = 1.0 if state[2] >= law.GIIc else 0.0
        return (law.Kn * opening[0], shear[0], shear[1]), state, damage, dissipated


strength, K, side, slip = 25.0, 1e3, 2.0, 0.1
law = Yielding(GIc=20, GIIc=20, eta=1, tauI=strength, tauII=strength, Kn=K)
ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=2)
model = ce.Model(
    planform=ce.rectangle(side, side, size=1, structured=True),
    laminate=ce.Laminate(plies=(ply, ply), interfaces={1: law}),
    supports=(
        ce.Support(region="all", layer="top", type="clamped", u=1),
        ce.Support(region="all", layer="bottom", type="clamped"),
    ),
)
problem = ce.Problem(model)
curve = problem.solve(ce.Loading(factor=(slip, 0), steps=16))

# Both ways the bond yields, after an elastic slip of strength / K and of twice that.
stress, dissipated = curve["load"][-1] / side**2, curve["dissipated_energy"][-1] / side**2
if problem.mesh.comm.rank == 0:
    print(f"back at no slip: {stress:.1f} MPa of shear, {dissipated:.3f} N/mm dissipated")
assert abs(stress / strength + 1) < 1e-6
assert abs(dissipated / (strength * (2 * slip - 3 * strength / K)) - 1) < 1e-6
