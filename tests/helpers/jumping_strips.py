"""Strips whose cracks jump. As a script, it prints the last row of one, for any number of ranks."""

import json

from mpi4py import MPI

import dolfinx_structce as ce

T300 = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
RESIN = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=30, tauII=60)
CLAMP = ce.Support(region="right", type="clamped")


def strip(layup, length, width, size, crack, supports, loads=(), **regions):
    regions["crack"] = ce.Strip(x=crack)
    return ce.Model(
        ce.rectangle(length, width, size, structured=True, regions=regions),
        ce.Laminate.from_layup(layup, T300, 0.125, RESIN),
        cracks=[ce.Crack(region="crack")],
        supports=supports,
        loads=loads,
    )


def lifted(sign=1):
    """A thin arm, lifted off a cantilever: at 8 mm the crack snaps back and runs to the clamp."""
    lift = ce.Support(region="left", layer="top", w=sign)
    return strip("[0_4//0_20]", 80, 2, 2, (0, 40), [CLAMP, lift])


def pulled(size=4):
    """A force on one arm of a cantilever: at 24 N the crack runs to the clamp."""
    force = ce.Load(region="left", layer="top", force=(0, 0, 1))
    return strip("[0_12//0_12]", 100, 10, size, (0, 60), [CLAMP], [force])


def bridge():
    """A force on the middle of a buried crack, both of whose fronts run."""
    supports = [CLAMP, ce.Support(region="left", type="clamped")]
    force = ce.Load(region="middle", layer="top", force=(0, 0, 1))
    middle = ce.Line(start=(40, 0), end=(40, 1))
    return strip("[0_4//0_20]", 80, 1, 2, (30, 50), supports, [force], middle=middle)


def peeled():
    """An arm that is lifted until it comes off."""
    root = ce.Support(region="right", layer="bottom", type="clamped")
    lift = ce.Support(region="left", layer="top", u=0, v=0, w=1, slope_x=0, slope_y=0)
    return strip("[0_4//0_20]", 50, 2, 2, (0, 40), [root, lift])


if __name__ == "__main__":
    curve = ce.Problem(pulled()).solve(ce.Loading(factor=30, steps=6))
    if MPI.COMM_WORLD.rank == 0:
        print(json.dumps({name: curve[name][-1] for name in curve}))
