"""Allman's cubic does not depend on D: the boundary integral of docs/theory.md, done directly."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyder, polyval2d
from scipy.interpolate import CubicHermiteSpline

from dolfinx_structce.elements.allman import deflection
from dolfinx_structce.elements.polynomials import CUBIC, monomials

CURVED = [(i, degree - i) for degree in (2, 3) for i in range(degree + 1)]
HESSIAN = [(2, 0), (0, 2), (1, 1)]


def derivative(point, dx=0, dy=0):
    """Of each curved monomial."""
    terms = np.stack([np.outer(np.eye(4)[i], np.eye(4)[j]) for i, j in CURVED], axis=-1)
    return polyval2d(*point, polyder(polyder(terms, dx, axis=0), dy, axis=1))


def hessian(point, dx=0, dy=0):
    return np.array([(1 + i * j) * derivative(point, dx + i, dy + j) for i, j in HESSIAN])


def curved_terms(corners, w, slopes, D):
    """α from H α = B T W̄, on a counter-clockwise triangle."""
    H, work, area = 0.0, 0.0, np.linalg.det(corners[1:] - corners[0]) / 2
    gauss, weights = np.polynomial.legendre.leggauss(3)
    for a, b in [(0, 1), (1, 2), (2, 0)]:
        edge, middle = corners[b] - corners[a], hessian((corners[a] + corners[b]) / 2)
        H += area / 3 * middle.T @ D @ middle
        length = np.linalg.norm(edge)
        t, n = edge / length, np.array([edge[1], -edge[0]]) / length
        frame = CubicHermiteSpline([0, length], w[[a, b]], slopes[[a, b]] @ t)
        for s, weight in zip((gauss + 1) / 2, weights * length / 2, strict=True):
            x = corners[a] + s * edge
            M, Mx, My = (D @ hessian(x, *d) for d in [(0, 0), (1, 0), (0, 1)])
            slope = frame(s * length, 1) * t + ((1 - s) * slopes[a] + s * slopes[b]) @ n * n
            bending = np.array([*(n * slope), n @ slope[::-1]]) @ M
            work += weight * (bending - n @ [Mx[0] + My[2], Mx[2] + My[1]] * frame(s * length))
    return np.linalg.solve(H, work)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_any_bending_stiffness_gives_the_elements_cubic(seed):
    random = np.random.default_rng(seed)
    corners = np.array([[0, 0], [2, 0.3], [0.5, 1.7]]) + random.uniform(-0.3, 0.3, (3, 2))
    dofs, root = random.normal(size=9), random.normal(size=(3, 3))
    alpha = curved_terms(corners, dofs[:3], dofs[3:].reshape(3, 2), root @ root.T + np.eye(3) / 10)

    shares = random.dirichlet(np.ones(3), 12)
    at_corners = dofs[:3] - [derivative(corner) @ alpha for corner in corners]
    expected = shares @ at_corners + [derivative(x) @ alpha for x in shares @ corners]
    found = monomials(shares[:, 1:], CUBIC) @ deflection(corners) @ dofs
    assert found == pytest.approx(expected, abs=1e-11)
