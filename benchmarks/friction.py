"""Check friction against closed forms, and put the figures into docs/verification/friction.md."""

import sys
import warnings

import numpy as np

import dolfinx_structce as ce
from benchmarks.figures import Figure, deviation, run_checks
from benchmarks.paths import DOCS
from benchmarks.t300 import RESIN, T300

_LENGTH, _WIDTH, _PRESSURE, _FRICTION = 40.0, 20.0, 0.5, 0.4
SLIDING_FORCE = _FRICTION * _PRESSURE * _LENGTH * _WIDTH


def rubbing(friction: float) -> ce.Bilinear:
    """The resin with this coefficient."""
    return RESIN.model_copy(update={"friction": friction})


def pressed_layer(u: float = 1.0, v: float = 0.0) -> ce.Model:
    """A thin sheet that lies loose on a fixed plate, and is drawn along by one edge."""
    plies = tuple(ce.Ply(material=ce.Isotropic(E=70000, nu=0.3), thickness=t) for t in (2, 0.3))
    return ce.Model(
        ce.rectangle(_LENGTH, _WIDTH, 5),
        ce.Laminate(plies=plies, interfaces={1: rubbing(_FRICTION)}),
        cracks=[ce.Crack(region="all")],
        supports=[
            ce.Support(region="all", layer="bottom", type="clamped"),
            ce.Support(region="right", layer="top", u=u, v=v, slope_x=0, slope_y=0, name="pull"),
            ce.Support(region="right_front", layer="top", w=0),
        ],
        loads=[ce.Load(region="all", pressure=_PRESSURE, constant=True)],
    )


def sliding(geometry: str = "linear") -> list[Figure]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ce.ModelWarning)  # that it would buckle with no pressure
        problem = ce.Problem(pressed_layer(), ce.ModelOptions.from_table({"geometry": geometry}))
        curve = problem.solve(ce.Loading(factor=(0.1, -0.1, 0.1), steps=10))
    cycle = slice(np.flatnonzero(curve["factor"] == 0.1)[0], None)
    load, travel = curve["load"][cycle], curve["displacement"][cycle]
    loop = np.diff(travel) @ (load[1:] + load[:-1]) / 2
    dissipated = np.ptp(curve["dissipated_friction"][cycle])
    return [
        deviation("Sliding force, against μ p A", load[-1], SLIDING_FORCE, 1),
        deviation("Energy of friction in a cycle, against its loop", dissipated, loop, 0.5),
    ]


def enf(geometry: str = "linear", frictions: tuple[float, ...] = (0.3, 0.8)) -> list[Figure]:
    arm, crack, figures = 3.0, 35.0, []

    def loads(friction: float) -> list[float]:
        laminate = ce.Laminate.from_layup("[0_24//0_24]", T300, arm / 24, rubbing(friction))
        model = ce.ENF(length=100, width=5, crack_length=crack).model(laminate, 2.5)
        problem = ce.Problem(model, ce.ModelOptions.from_table({"geometry": geometry}))
        onset = problem.assess(ce.Loading(displacement=1)).onset
        growth = problem.solve(ce.Loading(displacement=1.6, steps=8)).first_growth
        assert onset and growth
        return [onset["load"], growth["load"]]

    plain = loads(0.0)
    for friction in frictions:
        theory = 100 / (1 - 2 * friction * arm / (3 * crack)) - 100
        rises = 100 * np.divide(loads(friction), plain) - 100
        figures.append(Figure(f"μ = {friction}: rise of the load by beam theory", theory, "%"))
        figures += [
            Figure(f"μ = {friction}: by `{command}`", rise, "%", 0.85 * theory, 1.15 * theory)
            for command, rise in zip(("assess", "solve"), rises.tolist(), strict=True)
        ]
    return figures


if __name__ == "__main__":
    page = DOCS / "verification" / "friction.md"
    tables = {"friction": {"sliding": lambda: sliding(), "enf": lambda: enf()}}
    sys.exit(run_checks("benchmarks.friction", __doc__, tables, page))
