from math import factorial

import numpy as np
import pytest

from dolfinx_structce.elements.quadrature import COWPER, rule


def worst_error(points, degree):
    """Of the means of ξ^i η^j with i + j = degree."""
    xi, eta, weight = points.T
    return max(
        abs(
            weight @ (xi**i * eta ** (degree - i))
            - 2 * factorial(i) * factorial(degree - i) / factorial(degree + 2)
        )
        for i in range(degree + 1)
    )


@pytest.mark.parametrize(("subdivisions", "degree"), [(COWPER, 7), (1, 6), (2, 6), (3, 6)])
def test_rules_have_exactly_their_degree(subdivisions, degree):
    points = rule(subdivisions)
    assert max(worst_error(points, k) for k in range(degree + 1)) < 1e-13
    assert worst_error(points, degree + 2) > 1e-11


@pytest.mark.parametrize("subdivisions", range(1, 13))
def test_subdivided_rules_are_positive_inside_and_symmetric(subdivisions):
    xi, eta, weight = points = rule(subdivisions).T
    assert len(weight) == 12 * subdivisions**2
    assert min(points.min(), (1 - xi - eta).min()) > 0
    assert worst_error(points.T, 6) < 1e-13

    def integral(a, b):
        return weight @ np.sin(40 * a + 17 * b**2)

    assert integral(eta, xi) == pytest.approx(integral(xi, eta), abs=1e-12)
    assert integral(eta, 1 - xi - eta) == pytest.approx(integral(xi, eta), abs=1e-12)


def test_the_published_rule_has_one_negative_weight_at_the_centroid():
    points = rule(COWPER)
    assert len(points) == 13
    assert points[points[:, 2] < 0, :2] == pytest.approx(np.full((1, 2), 1 / 3))
