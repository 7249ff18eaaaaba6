"""Small curved and folded parts."""

import numpy as np
from helpers.materials import RESIN, T300

import dolfinx_structce as ce

METAL = ce.Isotropic(E=70000, nu=0.3, alpha=23e-6)
NONLINEAR = ce.ModelOptions(geometry="nonlinear")
S = ce.Support


def sheet(thickness, material=METAL):
    return ce.Laminate(plies=(ce.Ply(material=material, thickness=thickness),))


def curved_panel():
    """Clamped at its ends, and shortened by 1 mm."""
    planform = ce.planform_from_part(ce.Panel(length=100, width=100, radius=400), 10)
    supports = [
        S(region="left", type="clamped"),
        S(region="right", type="clamped", u=-1),
        S(region=("front", "back"), type="simply_supported"),
    ]
    return ce.Model(planform, sheet(1.0), supports=supports)


def stiffened_panel(size=10, **conditions):
    """A T bonded to a curved skin, clamped on the left. By default it is shortened by 1 mm."""
    stringer = ce.Stringer(type="T", y=30, height=12, flange=10)
    part = ce.Panel(length=80, width=60, radius=300, stringers=(stringer,))
    plies = [ce.Ply(material=METAL, thickness=1, region=name) for name in ("skin", "stringers")]
    laminate = ce.Laminate(plies=tuple(plies), interfaces={1: RESIN})
    supports = [S(region="left", type="clamped", name="root")]
    supports += conditions.pop("supports", [S(region="right", type="clamped", u=-1)])
    return ce.Model(ce.planform_from_part(part, size), laminate, supports=supports, **conditions)


def hinged_roof(thickness):
    """A quarter of Sabir and Lock's, under 1 N at its crown."""
    material = ce.Isotropic(E=3102.75, nu=0.3)
    part = ce.Cylinder(length=254, radius=2540, angle=np.degrees(0.1))
    planform = ce.planform_from_part(part, 40)
    supports = [S(region=("left", "front"), type="symmetry"), S(region="back", u=0, v=0, w=0)]
    inwards = -0.25 * np.array([0, -np.sin(0.05), np.cos(0.05)])
    loads = [ce.Load(region="left_front", force=tuple(inwards))]
    return ce.Model(planform, sheet(thickness, material), supports=supports, loads=loads)


def ring():
    """A long tube under the outer pressure 3 D / R³, at which it buckles."""
    planform = ce.planform_from_part(ce.Cylinder(length=8, radius=50), 8)
    supports = [S(region=("left", "right"), type="symmetry"), S(region="seam", type="clamped")]
    loads = [ce.Load(region="all", pressure=3 * 70000 / (12 * 0.91) / 50**3)]
    return ce.Model(planform, sheet(1.0), supports=supports, loads=loads)


def curved_dcb(radius=30.0, width=8.0, **conditions):
    """A strip that is curved across its width, with its top arm lifted by 1 mm."""
    part = ce.Panel(length=36, width=width, radius=radius)
    planform = ce.planform_from_part(part, 3, regions={"crack": ce.Strip(x=(0, 18))})
    conditions.setdefault(
        "supports",
        [
            S(region="right", type="clamped"),
            S(region="left", layer="bottom", w=0),
            S(region="left", layer="top", w=1),
        ],
    )
    laminate = ce.Laminate.from_layup("[0//0]", T300, 1.0, RESIN)
    return ce.Model(planform, laminate, cracks=[ce.Crack(region="crack")], **conditions)
