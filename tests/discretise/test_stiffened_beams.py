"""Long stiffened strips against thin-walled beam theory, read far from their ends."""

import numpy as np
import pytest
from helpers.materials import RESIN
from pytest import approx

import dolfinx_structce as ce

# for growth; there is none
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:.*too coarse")]

E, LENGTH, WIDTH = 70000.0, 720.0, 60.0
SKIN, WALL, HEIGHT, FLANGE, CROWN = 1.0, 1.5, 20.0, 10.0, 15.0
FOOT, SLANT = CROWN / 2 + HEIGHT / np.sqrt(3), 2 * HEIGHT / np.sqrt(3)
GAUGE = 120.0
STATIONS = LENGTH / 2 + GAUGE * np.array([-1, 0, 1])
SHAPES = {
    "blade": {},
    "T": {"flange": FLANGE},
    "hat": {"flange": FLANGE, "crown": CROWN, "angle": 60},
}


def level(width, thickness, z):
    """A wall's area, height, and second moment about its own middle."""
    return width * thickness, z, width * thickness**3 / 12


def upright(length):
    return length * WALL, HEIGHT / 2, length * WALL * HEIGHT**2 / 12


PLATE, FLANGES = level(WIDTH, SKIN, 0), level(2 * FLANGE, WALL, (SKIN + WALL) / 2)
WALLS = {
    "blade": [PLATE, upright(HEIGHT)],
    "T": [PLATE, FLANGES, upright(HEIGHT)],
    "hat": [PLATE, FLANGES, upright(2 * SLANT), level(CROWN, WALL, HEIGHT)],
}


def cantilever(kind, marked, load, quantity_places):
    """For each (quantity, y), its values on the skin at the stations."""
    stringer = ce.Stringer(type=kind, y=WIDTH / 2, height=HEIGHT, **SHAPES[kind])
    panel = ce.Panel(length=LENGTH, width=WIDTH, stringers=[stringer])
    metal = ce.Isotropic(E=E, nu=0)
    plies = [
        ce.Ply(material=metal, thickness=SKIN, region="skin"),
        ce.Ply(material=metal, thickness=WALL, region="stringers"),
    ]
    names = [[f"{q} {x} {y}" for x in STATIONS] for q, y in quantity_places]
    model = ce.Model(
        ce.planform_from_part(panel, size=8),
        ce.Laminate(plies=plies, interfaces={1: RESIN} if marked else {}),
        supports=[ce.Support(region="left", type="clamped")],
        loads=[load],
        probes=[
            ce.Probe(name=name, point=(x, y, 0), layer="bottom", quantity=q)
            for row, (q, y) in zip(names, quantity_places, strict=True)
            for name, x in zip(row, STATIONS, strict=True)
        ],
    )
    with ce.Problem(model) as problem:
        row = problem.attempt(1.0)
    return np.array([[row[name] for name in each] for each in names])


@pytest.mark.parametrize(("kind", "marked"), [("blade", False), ("T", True), ("hat", True)])
def test_a_pull_on_the_skin_stretches_and_bends_the_section(kind, marked):
    areas, heights, own = np.transpose(WALLS[kind])
    centroid = areas @ heights / areas.sum()
    inertia = own.sum() + areas @ (heights - centroid) ** 2
    # At the bare corners, where the skin's mid-plane is that of the layer with or without a mark.
    pull = ce.Load(region=("right_front", "right_back"), layer="bottom", force=(1, 0, 0))
    u, w = cantilever(kind, marked, pull, [("u", 0), ("w", 0)])
    curvature = np.diff(w, 2)[0] / GAUGE**2
    stretch = (u[2] - u[0]) / (2 * GAUGE) - curvature * centroid
    assert centroid / curvature == approx(E * inertia, rel=0.01)
    assert 1 / stretch == approx(E * areas.sum(), rel=0.01)


# With a mark, the shear flow crosses the bond at each foot, which converges only at first order.
@pytest.mark.parametrize(("marked", "tolerance"), [(False, 0.005), (True, 0.03)])
def test_a_hat_closes_a_cell_that_twists_as_bredt_says(marked, tolerance):
    cell = (2 * FOOT + CROWN) * HEIGHT / 2
    closed = 4 * cell**2 / (2 * FOOT / SKIN + (2 * SLANT + CROWN) / WALL)
    strips = {SKIN: WIDTH - 2 * FLANGE, SKIN + WALL: 2 * FLANGE, WALL: 2 * SLANT + CROWN}
    opened = sum(width * thickness**3 / 3 for thickness, width in strips.items())
    torque = ce.Load(region="right", layer="all", moment=(1, 0, 0))
    feet = [("w", WIDTH / 2 + side * FOOT) for side in (-1, 1)]
    front, back = cantilever("hat", marked, torque, feet)
    twist = (back - front) / (2 * FOOT)
    assert 2 * GAUGE / (twist[2] - twist[0]) == approx(E / 2 * (closed + opened), rel=tolerance)
