"""The solver's options change the cost of a curve, and not the curve."""

import numpy as np
import pytest
from helpers.solved_coupons import solved

pytestmark = pytest.mark.slow

STRIP = "specimen.width=5", "mesh.size=2.5", "solver.adaptive=false", "loading.steps=16"


def test_secant_iteration_agrees_with_newton():
    case = "dcb", *STRIP, "loading.displacement=2"
    newton, secant = solved(*case).curve, solved(*case, "solver.iteration=secant").curve
    assert newton["load"][-1] < 0.95 * newton["load"].max()
    np.testing.assert_allclose(secant["load"], newton["load"], rtol=0.005)
    assert secant["iterations"].sum() > 2 * newton["iterations"].sum()


@pytest.mark.parametrize("name", ["dcb", "enf", "mmb"])
def test_condensing_does_not_change_the_curve(name):
    condensed, whole = (
        solved(name, *STRIP).curve,
        solved(name, *STRIP, "solver.condense=false").curve,
    )
    assert whole["load"][-1] < 0.95 * whole["load"].max()
    np.testing.assert_allclose(condensed["load"], whole["load"], rtol=0.005)
