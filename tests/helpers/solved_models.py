"""Small solved models."""

from functools import cache

import numpy as np
from helpers.element_rig import build, dofs_of, grid, uniform_state
from helpers.materials import RESIN, T300

import dolfinx_structce as ce

CARBON = ce.Orthotropic(
    E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540,
    alpha11=-0.5e-6, alpha22=30e-6, beta22=0.4,
)  # fmt: skip
STRIP = grid(10, 2, 40, 8)
FREE = [
    ce.Support(region="left_front", type="clamped"),
    ce.Support(region="right_front", layer="bottom", v=0),
]


@cache
def opened_beam(formulation="enhanced"):
    """A DCB, 40 × 4, whose crack has grown from x = 20."""
    problem = build(
        grid(10, 1, 40, 4, starter=lambda x, y: x < 20),
        ce.Laminate.from_layup("[0//0]", T300, 1.5, RESIN),
        {"formulation": formulation},
        cracks=[ce.Crack(region="starter")],
        supports=[
            ce.Support(region="left", layer="top", w=1),
            ce.Support(region="left", layer="bottom", u=0, v=0, w=0),
            ce.Support(region="right", layer="bottom", w=0.5),
        ],
    )
    problem.solve(ce.Loading(factor=1.1, steps=3))
    return problem


def peeled(planform, comm):
    """Two warm layers, of which the upper is bent away until the far end breaks."""

    def curled(x):
        return uniform_state(np.array([0, 0, 0, -2e-5, 0, 0]))(x) * (x[2:] > 0)

    laminate = ce.Laminate.from_layup("[0//30]", CARBON, 1.5, RESIN)
    problem = build(planform, laminate, {}, comm, environment=ce.Environment(temperature=1))
    problem.set_factor(0.0)
    problem.u.x.array[:] = dofs_of(problem, curled)
    problem.commit()
    return problem


def cured(layup, **environment):
    """A free plate of plies 0.25 thick."""
    laminate = ce.Laminate.from_layup(layup, CARBON, 0.25, RESIN if "//" in layup else None)
    conditions = {"supports": FREE, "environment": ce.Environment(**environment)}
    problem = build(grid(3, 2, 30, 20, 0.3), laminate, {}, **conditions)
    problem.attempt(1.0)
    return problem


def stepped_bar(force):
    """A bar 4 wide in tension, of three plies 0.5 thick. The middle one ends at x = 20."""
    metal = ce.Isotropic(E=70e3, nu=0)
    plies = [ce.Ply(material=metal, thickness=0.5, region=r) for r in (None, "thick", None)]
    problem = build(
        grid(4, 1, 40, 4, thick=lambda x, y: x < 20),
        ce.Laminate(plies=plies),
        {},
        supports=[ce.Support(region="left", type="clamped")],
        loads=[ce.Load(region="right", force=(force, 0, 0))],
    )
    problem.attempt(1.0)
    return problem
