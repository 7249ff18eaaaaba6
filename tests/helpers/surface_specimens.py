"""Small curved and folded parts, and rigid motions of whole models."""

from dataclasses import replace
from functools import cache

import numpy as np
from helpers.materials import RESIN, T300
from scipy.spatial.transform import Rotation

import dolfinx_structce as ce

TURN = Rotation.from_rotvec([0.7, -1.1, 1.9]).as_matrix()
STRINGERS = {
    "T": ce.Stringer(type="T", y=20, flange=10, height=10),
    "hat": ce.Stringer(type="hat", y=20, flange=6, crown=8, height=8, angle=65),
    "blade": ce.Stringer(type="blade", y=20, height=10),
}


@cache
def panel(kind, radius=None):
    part = ce.Panel(length=20, width=40, radius=radius, stringers=[STRINGERS[kind]])
    return ce.planform_from_part(part, 5)


def plies(angles, region=None, thickness=0.25, material=T300):
    return [ce.Ply(material=material, thickness=thickness, angle=a, region=region) for a in angles]


def stiffened(law=RESIN):
    stack = plies((0, 45, 90, 0), "skin") + plies((30, 90, 0), "stringers")
    return ce.Laminate(plies=stack, interfaces={4: law})


def turned(model, R=TURN, shift=(0, 0, 0)):
    """Supports must hold all of u, v and w, or none."""

    def vector(v):
        return ce.Around(around=vector(v.around)) if isinstance(v, ce.Around) else tuple(R @ v)

    def support(s):
        update = {} if s.u is None else dict(zip("uvw", R @ (s.u, s.v, s.w), strict=True))
        return s.model_copy(update=update | ({"normal": vector(s.normal)} if s.normal else {}))

    def load(l):
        given = [key for key in ("force", "moment", "line_force") if getattr(l, key)]
        return l.model_copy(update={key: vector(getattr(l, key)) for key in given})

    laminate, points = model.laminate, model.planform.points
    directions = {
        "direction": vector(laminate.direction or (1, 0, 0)),
        "directions": {name: vector(d) for name, d in laminate.directions.items()},
    }
    points = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))) @ R.T + shift
    return replace(
        model,
        planform=replace(model.planform, points=points),
        laminate=laminate.model_copy(update=directions),
        supports=[support(s) for s in model.supports],
        loads=[load(l) for l in model.loads],
        probes=[p.model_copy(update={"point": tuple(R @ p.point + shift)}) for p in model.probes],
    )


def reaction(curve, name):
    """The last force and moment of a named support: (2, 3)."""
    return np.array([[curve[f"{name}_{kind}{axis}"][-1] for axis in "xyz"] for kind in "fm"])


def probes(point, layer="top"):
    return [ce.Probe(name=q, point=tuple(point), layer=layer, quantity=q) for q in "uvw"]


def moved(curve):
    return np.array([curve[q][-1] for q in "uvw"])
