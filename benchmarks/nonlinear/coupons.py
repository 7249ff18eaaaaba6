"""The AS4/PEEK tests in both geometries, and what the turn of the MMB's lever would add."""

from functools import partial

import numpy as np

from benchmarks import parts
from benchmarks.figures import Figure
from benchmarks.verification.catalogue import TESTS
from dolfinx_structce.analytical import analytical_curve

_HEIGHT = 25.0  # of a load point over the line from the hinge to the roller, mm


def peek(name: str) -> list[Figure]:
    test = TESTS[name]
    ends = (
        f'probes.{k}={{name="{probe}", point=[{x}, 12.7]}}'
        for k, (probe, x) in enumerate((("hinge", 0), ("roller", 51)))
    )
    overrides = *test.overrides, *ends
    linear = parts.solved(test.case, *overrides)[1].curve
    case, problem = parts.solved(test.case, *overrides, "model.geometry=nonlinear")
    curve, specimen = problem.curve, case.specimen
    # An MMB's load rises again once the crack has passed mid-span.
    before, row = (
        int(c["load"][c["delaminated_area"] < 45 * 25.4].argmax()) for c in (linear, curve)
    )
    peak = curve["load"][row]
    figures = [
        Figure("Peak load", peak, "N"),
        Figure("Against linear geometry", 100 * (peak / linear["load"][before] - 1), "%"),
        Figure("Against the test", 100 * (peak / test.peak - 1), "%"),
    ]
    if specimen is None or specimen.type != "mmb":
        return figures
    turn = np.arcsin((curve["hinge"][row] - curve["roller"][row]) / 51)
    # Both arms of a straight lever shorten by the cosine, so only the height changes their ratio.
    levers = specimen.lever, specimen.lever + _HEIGHT * np.tan(turn)
    level, raised = (
        analytical_curve(specimen.model_copy(update={"lever": c}), case.build_laminate())
        for c in levers
    )
    change = 100 * (raised.critical_load / level.critical_load - 1)
    return [
        *figures,
        Figure("Turn of the lever at the peak", np.degrees(turn), "°"),
        Figure(f"Effect of a load point {_HEIGHT:g} mm higher", change, "%"),
    ]


CHECKS = {f"peek_{name.lower()}": partial(peek, name) for name in TESTS}
