"""Small models that the coupling tests share."""

from helpers.materials import RESIN, T300

import dolfinx_structce as ce

WIDTH = 2.5
SPECIMEN = ce.DCB(length=70, width=WIDTH, crack_length=30)
METAL = ce.Ply(material=ce.Isotropic(E=70000, nu=0), thickness=1)


def coupon(law=RESIN):
    return ce.Laminate.from_layup("[0_12//0_12]", T300, ply_thickness=0.125, interface=law)


def dcb():
    return SPECIMEN.model(coupon(), size=2.5)


def two_strips(**conditions):
    """Two metal strips of 40 × 4 × 1 mm, delaminated everywhere and clamped on the left."""
    regions = {"half": ce.Strip(x=(20, 40)), "middle": ce.Line(start=(20, 0), end=(20, 4))}
    return ce.Model(
        planform=ce.rectangle(40, 4, 2, structured=True, regions=regions),
        laminate=ce.Laminate(plies=(METAL, METAL), interfaces={1: RESIN}),
        cracks=(ce.Crack(region="all"),),
        **{"supports": (ce.Support(region="left", type="clamped"),), **conditions},
    )


def stepped_plate():
    """A 20 × 10 skin from z = −1 to 0, with a doubler up to z = 1 over x > 10."""
    regions = {"doubler": ce.Strip(x=(10, 20)), "step": ce.Line(start=(10, 0), end=(10, 10))}
    doubler = ce.Ply(material=METAL.material, thickness=1, region="doubler")
    return ce.Model(
        planform=ce.rectangle(20, 10, 2, regions=regions),
        laminate=ce.Laminate(plies=(METAL, doubler), interfaces={1: RESIN}),
        supports=(ce.Support(region="left", type="clamped"),),
    )
