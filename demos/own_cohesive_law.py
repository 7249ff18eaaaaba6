"""A cohesive law of your own: exponential softening, checked by pulling two plates apart."""

import numpy as np
from numpy.typing import NDArray

import dolfinx_structce as ce

type Array = NDArray[np.float64]


class Exponential(ce.CohesiveLaw):
    """After the onset the traction decays as exp(−s), and is cut off at s = 8."""

    def envelope(self, mix: Array, Kn: float, Ks: float) -> tuple[Array, Array]:
        """Corners of the polyline, with the stretch that makes the area under it the toughness."""
        s = np.linspace(0, 1, 25) ** 2 * 8
        decay = np.append(np.exp(-s[:-1]), 0.0)
        onset = self.onset(mix, Kn, Ks)[:, None]
        area = np.diff(s) @ (decay[1:] + decay[:-1]) / 2
        stretch = (self.toughness(mix)[:, None] - onset**2 / 2) / (onset * area)
        return onset + stretch * s, onset * decay


Gc, strength, K, side = 0.3, 20.0, 1e4, 2.0
law = Exponential(GIc=Gc, GIIc=1.0, eta=2, tauI=strength, tauII=40, Kn=K)
ply = ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=2)
model = ce.Model(
    planform=ce.rectangle(side, side, size=1, structured=True),
    laminate=ce.Laminate(plies=(ply, ply), interfaces={1: law}),
    supports=(
        ce.Support(region="all", layer="top", type="clamped", w=1),
        ce.Support(region="all", layer="bottom", type="clamped"),
    ),
)
problem = ce.Problem(model)
curve = problem.solve(ce.Loading(factor=0.12, steps=40))

opening, onset = curve["displacement"], strength / K
decay_length = Gc / strength - onset / 2
expected = np.minimum(K * opening, strength * np.exp((onset - opening) / decay_length))
dissipated = curve["dissipated_energy"][-1] / side**2
if problem.mesh.comm.rank == 0:
    print(f"dissipated {dissipated:.4f} N/mm, toughness {Gc} N/mm")
assert np.abs(curve["load"] / side**2 - expected).max() < 0.01 * strength
assert abs(dissipated / Gc - 1) < 0.001
