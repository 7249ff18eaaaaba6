"""Beams and plates at finite deflections, solved without the package's elements."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval2d
from scipy.integrate import quad, solve_bvp
from scipy.linalg import block_diag, eigh
from scipy.optimize import brentq
from scipy.signal import convolve2d
from scipy.special import j1, jn_zeros

import dolfinx_structce as ce
from dolfinx_structce.arrays import Array


def elastica(tip: float) -> Array:
    """Length, reach and deflection over √(EI/P), of a cantilever that a cross force turns by `tip`.

    From EI θ′² / 2 = P (sin tip − sin θ), with θ = tip − t² to remove the singularity.
    """

    def element(t: float, part: int) -> float:
        along = 1.0, np.cos(tip - t * t), np.sin(tip - t * t)
        return float(along[part] * t / np.sqrt(np.cos(tip - t * t / 2) * np.sin(t * t / 2)))

    return np.array([quad(element, 0, tip**0.5, (part,))[0] for part in range(3)])


def elastica_dcb(EI: float, toughness: float) -> Array:
    """Crack length, opening and load in growth, where `toughness`, Gc b, is 2 P sin(tip)."""
    tips = np.radians(np.linspace(5, 85, 161))
    loads = toughness / (2 * np.sin(tips))
    length, _, deflection = np.array([elastica(tip) for tip in tips]).T * np.sqrt(EI / loads)
    return np.array([length, 2 * deflection, loads])


def kendall(Gc: float, Eh: float) -> float:
    """The force per width F that peels a film at 90°: F + F² / (2 E h) = Gc."""
    return float(Eh * (np.sqrt(1 + 2 * Gc / Eh) - 1))


def stepped_column(lower: float, upper: float, length: float) -> float:
    """The buckling load of a cantilever of two parts, each of this length, with these EI."""

    def excess(load: float) -> float:
        below, above = np.sqrt(load / lower), np.sqrt(load / upper)
        return float(np.tan(below * length) * np.tan(above * length) - above / below)

    euler = upper * (np.pi / 2 / length) ** 2
    return float(brentq(excess, 1e-3 * euler, 0.999 * euler))


def tie_moment(P: float, parts: Sequence[tuple[float, float, float]]) -> float:
    """|M| just before the first step of a beam in tension P, which is clamped at both ends.

    Each part is (length, EI, height of its neutral axis), and has w = a + b x + two exponentials.
    """
    ends, rates = [], [np.sqrt(P / EI) for _, EI, _ in parts]
    for (length, _, _), k in zip(parts, rates, strict=True):
        for x in (0.0, length):
            left, right = np.exp(-k * x), np.exp(k * (x - length))
            # w, the slope, M / P and the cross force over P.
            rows = [1, x, left, right], [0, 1, -k * left, k * right], [0, 0, left, right]
            ends.append([*rows, [0, 1, 0, 0]])
    starts, stops = block_diag(*ends[::2]), block_diag(*ends[1::2])
    matrix = np.vstack([starts[:2], stops[-4:-2], starts[4:] - stops[:-4]])
    steps = np.zeros(len(matrix))
    steps[6::4] = np.diff([height for _, _, height in parts])
    return float(abs(P * stops[2] @ np.linalg.solve(matrix, steps)))


def lap_load(
    E: float, t: float, law: ce.Bilinear, lengths: Sequence[float], single: bool = False
) -> float:
    """The force per width at which a lap of two arms, each t thick, debonds.

    `lengths` are those of the loaded arm and the overlap. A `single` lap ends in the other arm.
    """
    EI = E * t**3 / 12
    parts = [(lengths[0], EI, 0.0), (lengths[1], 8 * EI, t / 2), (lengths[0], EI, t)]

    def excess(P: float) -> float:
        M = tie_moment(P, parts if single else parts[:2])
        G = P**2 / (4 * E * t) + M**2 / (2 * EI) - (M - P * t / 2) ** 2 / (16 * EI)
        shear = 1 - M**2 / (4 * EI) / G  # half of M opens each arm
        assert law.eta is not None
        return float(G - law.GIc - (law.GIIc - law.GIc) * shear**law.eta)

    most = np.sqrt(4 * E * t * law.GIIc)
    return float(brentq(excess, 0.05 * most, most))


class RoundFilm(NamedTuple):
    """States of a clamped round film by von Kármán's equations, for rising heights w / h.

    Attributes:
        load: σ h R² / D of an equal biaxial compression, or p R⁴ / (D h) of a pressure.
        release: G R⁴ / (D h²).
    """

    height: Array
    load: Array
    release: Array


def round_film(nu: float, highest: float, pressed: bool) -> RoundFilm:
    """With the slope φ = r f and the change n of the radial force, both smooth at r = 0:

    f″ + 3 f′ / r = (n − σ) f + p / 2        n″ + 3 n′ / r = −6 (1 − ν²) f²
    """
    r, root = np.linspace(0, 1, 101), jn_zeros(1, 1)[0]
    heights, states = np.geomspace(0.05, highest, 40), []
    by_radius = np.diag([0.0, -3, 0, -3, 0])
    y, load = np.zeros((5, len(r))), 64 * heights[0] if pressed else root**2
    y[0] = -heights[0] * j1(root * (r + 1e-9)) / (r + 1e-9) * root / 1.4

    def rates(r: Array, y: Array, load: Array) -> Array:
        f, df, n, dn, _ = y
        bending = n * f + load[0] / 2 if pressed else (n - load[0]) * f
        return np.array([df, bending, dn, -6 * (1 - nu**2) * f**2, r * f])

    for height in heights:

        def ends(centre: Array, rim: Array, _: Array, w: float = height) -> Array:
            no_hoop_strain = rim[3] + (1 - nu) * rim[2]
            return np.array([centre[1], centre[3], centre[4] - w, rim[0], rim[4], no_hoop_strain])

        found = solve_bvp(rates, ends, r, y, [load], S=by_radius, max_nodes=20000)
        assert found.success, found.message
        r, y, load = found.x, found.y, found.p[0]
        states.append([load, y[1, -1] ** 2 / 2 + y[2, -1] ** 2 / 24])
    return RoundFilm(heights, *np.transpose(states))


def film_buckling(stiffness: Array, radius: float, strain: Array, degree: int = 10) -> float:
    """The factor on a uniform strain that buckles a clamped round film with this ABD, by Ritz.

    u and v are (1 − r²), and w is (1 − r²)², times polynomials of x and y.
    """
    r, weights = np.polynomial.legendre.leggauss(degree + 6)
    turns = np.linspace(0, 2 * np.pi, 2 * degree + 12, endpoint=False)
    x, y = (np.outer((r + 1) / 2, of(turns)).ravel() for of in (np.cos, np.sin))
    weights = np.repeat(weights * (r + 1), len(turns))
    rim = np.array([[1.0, 0, -1], [0, 0, 0], [-1, 0, 0]])
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]

    def derivatives(factor: Array, along_x: int, along_y: int) -> Array:
        shapes = (np.pad(factor, ((i, 0), (j, 0))) for i, j in powers)
        values = [polyval2d(x, y, polyder(polyder(c, along_x), along_y, axis=1)) for c in shapes]
        return np.array(values) / radius ** (along_x + along_y)

    ux, uy = derivatives(rim, 1, 0), derivatives(rim, 0, 1)
    orders = (1, 0), (0, 1), (2, 0), (0, 2), (1, 1)
    wx, wy, wxx, wyy, wxy = (derivatives(convolve2d(rim, rim), *order) for order in orders)
    none = np.zeros_like(ux)
    of_u, of_v = [ux, none, uy, none, none, none], [none, uy, ux, none, none, none]
    strains = np.concatenate([of_u, of_v, [none, none, none, -wxx, -wyy, -2 * wxy]], axis=1)
    slopes = np.concatenate([[none, none], [none, none], [wx, wy]], axis=1)
    forces = (stiffness[:3, :3] @ strain)[[[0, 2], [2, 1]]]
    elastic, geometric = (
        np.einsum("aip,ab,bjp,p->ij", values, matrix, values, weights, optimize=True)
        for values, matrix in ((strains, stiffness), (slopes, -forces))
    )
    return float(1 / eigh(geometric, elastic, eigvals_only=True)[-1])


def cylinder_curvature(plies: Sequence[ce.Ply], temperature: float) -> float:
    """Of a free cross-ply plate that curves along x alone, by laminate theory."""
    z = np.cumsum([0, *(ply.thickness for ply in plies)])
    z, forces = z - z[-1] / 2, np.zeros(6)
    for ply, height in zip(plies, (z[1:] + z[:-1]) / 2, strict=True):
        assert isinstance(ply.material, ce.Orthotropic)
        alphas = [ply.material.alpha11, ply.material.alpha22][:: -1 if ply.angle else 1]
        force = ce.abd([ply])[:3, :2] @ alphas * temperature
        forces += np.concatenate([force, height * force])
    return float(np.linalg.solve(ce.abd(plies)[:4, :4], forces[:4])[3])
