"""The ply and the resin that most tests use."""

import dolfinx_structce as ce

T300 = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
RESIN = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=30, tauII=60)
