"""Small parts that are loaded in stages."""

from dataclasses import replace

import numpy as np
from helpers.materials import RESIN, T300

import dolfinx_structce as ce

E, ALPHA, LENGTH, WIDTH = 70000.0, 2.3e-5, 100.0, 10.0
METAL = ce.Isotropic(E=E, nu=0.0, alpha=ALPHA)
SHRINKING = T300.model_copy(update={"alpha11": -5e-7, "alpha22": 2.8e-5})
GEOMETRIES = ("linear", "nonlinear")


def stages(*names, **keys):
    """Stages of two steps, with `keys[name]` for those that have more."""
    return [ce.Stage(**{"name": name, "steps": 2} | keys.get(name, {})) for name in names]


def bar(supports, loads, stages, **more):
    """A metal strip 1 mm thick, clamped at its left end, with a probe at its tip."""
    return ce.Model(
        ce.rectangle(LENGTH, WIDTH, 5, structured=True),
        ce.Laminate(plies=[ce.Ply(material=METAL, thickness=1)]),
        supports=[ce.Support(region="left", type="clamped"), *supports],
        loads=loads,
        probes=[ce.Probe(name=q, point=(LENGTH, WIDTH / 2), quantity=q) for q in "uw"],
        stages=stages,
        **more,
    )


def cured_and_gripped(planform, grip, cooling=-120):
    """An unsymmetric laminate, held at one corner while it cools."""
    return ce.Model(
        planform,
        ce.Laminate.from_layup("[0_4//90_2/45_2]", SHRINKING, 0.125, RESIN),
        supports=[ce.Support(region="left_front", type="clamped", stages="cure"), *grip],
        environment=ce.Environment(temperature=cooling, constant=False),
        stages=stages("cure", "pull"),
    )


def coupon(specimen, *displacements, size=5, steps=8, law=RESIN):
    """With a stage for each displacement."""
    model = specimen.model(ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, law), size)
    named = [
        ce.Stage(name=f"{k}", displacement=d, steps=steps) for k, d in enumerate(displacements)
    ]
    return replace(model, stages=named)


def solved(model, geometry="linear", loading=None, **options):
    with ce.Problem(model, ce.ModelOptions(geometry=geometry, **options)) as problem:
        return problem.solve(loading)


def within(curve, stage):
    """The columns of one stage, from 1."""
    return {name: np.asarray(column)[curve["stage"] == stage] for name, column in curve.items()}
