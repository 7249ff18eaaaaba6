"""The double cantilever beam, checked against corrected beam theory."""

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve

t300 = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
resin = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=30, tauII=60)
laminate = ce.Laminate.from_layup("[0_12//0_12]", t300, ply_thickness=0.125, interface=resin)
specimen = ce.DCB(length=150, width=25, crack_length=30.5)

problem = ce.Problem(specimen.model(laminate, size=5))
curve = problem.solve(ce.Loading(displacement=4, steps=20))

expected = analytical_curve(specimen, laminate).critical_load
if problem.mesh.comm.rank == 0:
    print(f"peak load {curve.peak_load:.1f} N, beam theory {expected:.1f} N")
assert abs(curve.peak_load / expected - 1) < 0.02
