"""Parts that turn far and do not crack."""

import numpy as np

import dolfinx_structce as ce
from benchmarks.figures import Figure, deviation
from benchmarks.t300 import RESIN

from .models import imbalance, nonlinear, probes, solved
from .theory import cylinder_curvature, elastica

_PLY = ce.Orthotropic(E11=139400, E22=10160, nu12=0, nu23=0.4, G12=4600, G23=3540)
_ROOT = ce.Support(region="left", type="clamped", name="root")


def rigid_turn() -> list[Figure]:
    """A cracked stack, turned through 150° by its clamp."""
    laminate = ce.Laminate.from_layup("[0/45//90//-30]", _PLY, 0.25, RESIN)
    model = ce.Model(
        ce.rectangle(12, 4, 2, True, {"crack": ce.Strip(x=(8, 12))}),
        laminate,
        cracks=(ce.Crack(region="crack"),),
        supports=(ce.Support(region="left", type="clamped", slope_x=1, name="root"),),
        probes=probes((12, 2), "w"),
    )
    problem, angle = nonlinear(model), np.radians(150)
    curve = problem.solve(ce.Loading(factor=angle, steps=3))
    force = max(np.abs(curve[f"root_f{axis}"]).max() for axis in "xyz")
    opening = max(np.abs(problem.interface_points(k)["opening"]).max() for k in (1, 2))
    exact = 12 * np.sin(angle) + 0.375 * (np.cos(angle) - 1)
    return [
        Figure("Largest force at the clamp", force, "N", high=1e-4),
        Figure("Opening or slip at 150°", opening, "mm", high=1e-8),
        deviation("Height of the tip", curve["w"][-1], exact, 1e-4),
    ]


def rolled_stack(sublayers: int = 1) -> list[Figure]:
    """Three bonded sublaminates, with the free end turned through 90°."""
    laminate = ce.Laminate.from_layup("[0_2//90_2//0_2]", _PLY, 0.125, RESIN)
    model = ce.Model(
        ce.rectangle(450, 15, 15, True),
        laminate,
        supports=(_ROOT, ce.Support(region="right", slope_x=1, slope_y=0)),
    )
    moment = ce.abd(laminate.plies)[3, 3] * 15 / 450 * np.pi / 2
    curve = nonlinear(model, sublayers=sublayers).solve(ce.Loading(factor=np.pi / 2, steps=2))
    return [
        deviation("Moment at 90° against laminate theory", curve["root_my"][-1], moment, 1),
        Figure("Dissipated energy", curve["dissipated_energy"][-1], "N mm", high=0),
    ]


def _cantilever(length: float, load: ce.Load, loading: ce.Loading) -> ce.Curve:
    """Sze, Liu and Lo's, with 16 elements along it. EI is 100."""
    model = ce.Model(
        ce.rectangle(length, 1, length / 16, True),
        ce.Laminate.from_layup(
            "[0]", ce.Isotropic.model_validate({"E": "1.2e6 MPa", "nu": 0}), 0.1
        ),
        supports=(_ROOT,),
        loads=(load,),
        probes=probes((length, 0.5), "u", "w"),
    )
    return nonlinear(model).solve(loading)


def end_force() -> list[Figure]:
    curve = _cantilever(10, ce.Load(region="right", force=(0, 0, 1)), ce.Loading(factor=4, steps=4))
    length, reach, height = np.array([elastica(tip) for tip in np.linspace(0.01, 1.2, 120)]).T
    loads, late = length**2, curve["factor"] >= 1
    u, w = (np.interp(curve["factor"][late], loads, 10 * x / length) for x in (reach, height))
    tip = np.array([-curve["u"], curve["w"]])
    return [
        deviation("Tip against Sze's 3.286 and 6.698", tip[:, -1], [3.286, 6.698], 1),
        deviation("Tip against the elastica", tip[:, late], [10 - u, w], 1),
        deviation("Moment at the root", curve["root_my"][-1], 4 * u[-1], 1),
        imbalance(curve),
    ]


def end_moment() -> list[Figure]:
    load = ce.Load(region="right", moment=(0, -100 / 12))
    curve = _cantilever(12, load, ce.Loading(factor=np.radians(155), steps=5))
    turn = curve["factor"][1:]
    exact = 12 * np.array([1 - np.sin(turn) / turn, (1 - np.cos(turn)) / turn])
    found = [-curve["u"][1:], curve["w"][1:]]
    return [deviation("Tip against the circle, up to 155°", found, exact, 1), imbalance(curve)]


def cooled_cross_ply(*overrides: str) -> list[Figure]:
    case, curve = solved("cooled_cross_ply", *overrides)
    bend = abs(cylinder_curvature(case.build_laminate().plies, case.environment.temperature))
    straight, curved = sorted(abs(curve[name][-1]) for name in ("wx", "wy"))
    return [
        Figure("Rise along the curved way", curved, "mm"),
        deviation("The same against a cylinder", curved, (1 - np.cos(75 * bend)) / bend, 3),
        Figure("Rise along the other way", straight, "mm", high=0.5),
    ]
