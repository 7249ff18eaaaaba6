"""The map from a pair's natural modes to its opening, which is spelt three times for speed."""

from types import SimpleNamespace

import numpy as np
from pytest import approx

from dolfinx_structce.elements.nonlinear import pair_modes
from dolfinx_structce.elements.shell import SHAPE_ROWS


def test_the_opening_and_the_forces_are_products_with_the_opening_matrix():
    """Runs the Python functions, so that nothing is compiled for these stand-ins of records."""
    random = np.random.default_rng(0)
    pair = SimpleNamespace(h_lower=0.3, h_upper=0.8)
    both = [SimpleNamespace(bending=random.normal(size=(SHAPE_ROWS, 6))) for _ in range(2)]
    modes, moments = random.normal(size=pair_modes.PAIR_MODES), random.normal(size=SHAPE_ROWS)
    delta, forces = np.full_like(moments, np.nan), np.full_like(modes, np.nan)

    matrix = pair_modes.opening_matrix.__wrapped__(pair, both)
    pair_modes.fill_opening.__wrapped__(delta, pair, both, modes)
    pair_modes.fill_mode_forces.__wrapped__(forces, pair, both, moments)

    assert matrix.any(axis=0).all() and matrix.any(axis=1).all()
    assert delta == approx(matrix @ modes, abs=1e-12)
    assert forces == approx(matrix.T @ moments, abs=1e-12)
