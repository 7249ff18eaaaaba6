"""Buckling factors against closed forms, with each kind of load."""

from dataclasses import replace

import numpy as np
import pytest
import ufl
from pytest import approx
from scipy.optimize import brentq

import dolfinx_structce as ce
from benchmarks import buckling
from benchmarks.buckling import E, column_model, isotropic, lowest, navier, plate

EI, EULER = E * 5 / 12, np.pi**2 * E * 5 / 12 / 100**2
PINS = [
    ce.Support(region=("left", "right"), w=0),
    ce.Support(region="left", u=0),
    ce.Support(region="front", v=0),
]


def strut(*supports, size=5, **conditions):
    """100 × 5 × 1 mm, between pins."""
    planform = ce.rectangle(
        100, 5, size, True, regions={"mid": ce.Line(start=(50, 0), end=(50, 5))}
    )
    return ce.Model(planform, isotropic(1.0, nu=0), supports=[*PINS, *supports], **conditions)


def push(force, **keys):
    return ce.Load(region="right", force=(-force, 0, 0), **keys)


def test_a_strip_that_buckles_in_its_own_plane_needs_the_quadratic_membrane():
    held = [ce.Support(region="all", w=0), ce.Support(region="left", type="clamped")]
    model = replace(strut(loads=[push(1)]), supports=held)
    with pytest.warns(ce.ModelWarning, match="own plane in buckling mode 1.*model.membrane"):
        ce.Problem(model).buckle(1)
    found = ce.Problem(model, ce.ModelOptions(membrane="quadratic")).buckle(1)
    assert found.loads == approx([5**2 * EULER / 4], rel=0.01)


@pytest.mark.parametrize("name", buckling.CHECKS)
def test_plates_and_blisters(name):
    check, limit = buckling.CHECKS[name]
    found, expected = check()
    assert found == approx(expected, rel=limit / 100)


@pytest.mark.parametrize(
    ("depth", "span", "tabulated"), [(0.1, 0.4, 0.062428), (0.3, 0.2, 0.99239), (0.5, 0.4, 0.84809)]
)
def test_delaminated_column(depth, span, tabulated):
    found, expected = buckling.column(depth, span)
    assert expected == approx(tabulated, rel=1e-3)
    assert found == approx(expected, rel=0.03)


@pytest.mark.parametrize(("force", "constant"), [(1e9, 0), (1e-9, 0.6), (1e9, 0.6), (1e-9, -30)])
def test_constant_loads_act_in_full_whatever_the_size_of_the_others(force, constant):
    loads = [push(force), push(constant * EULER, constant=True)]
    found = ce.Problem(strut(loads=loads)).buckle(2)
    assert found.loads == approx(force * found.factors)
    assert found.loads + constant * EULER == approx([EULER, 4 * EULER], rel=5e-3)


@pytest.mark.slow
def test_contact_under_constant_loads_does_not_depend_on_the_size_of_the_others():
    def load(size):
        supports = [
            ce.Support(region="left", type="clamped"),
            ce.Support(region="right", type="clamped", u=-size),
        ]
        loads = [
            ce.Load(region="crack", pressure=2e-5, constant=True),
            ce.Load(region="crack", pressure=-4e-3 * size),
        ]
        return size * lowest(column_model(0.4, 0.6, supports=supports, loads=loads))

    assert load(1e-6) == approx(load(1e3), rel=1e-3)


def test_a_moving_support_gives_its_reaction_with_the_constant_part():
    warm = ce.Environment(temperature=3)
    found = ce.Problem(strut(ce.Support(region="right", u=-2), environment=warm)).buckle(1)
    assert found.loads == approx([EULER], rel=1e-3)
    assert found.factors == approx([100 * (EULER / (5 * E) - 3e-5) / 2], rel=2e-3)


def test_heating_between_fixed_ends_buckles_and_a_solve_agrees():
    heat = ce.Environment(temperature=1, constant=False)
    model = strut(ce.Support(region="right", u=0), environment=heat)
    problem = ce.Problem(model, ce.ModelOptions(geometry="nonlinear"))
    (point,) = problem.solve(ce.Loading(factor=12, steps=3)).bifurcations
    state = problem.u.x.array.copy()
    (factor,) = problem.buckle(1).factors
    assert factor == approx(EULER / (5 * E * 1e-5), rel=1e-3)
    assert factor == approx(lowest(model), rel=1e-8)
    assert 0.997 * factor < point["factor"] <= factor
    assert (problem.u.x.array == state).all()


def test_a_lever_is_held_in_the_modes():
    """It holds the middle of the strut, so the first mode has two half-waves."""
    lever = [ce.LeverPoint(region="mid", layer="all", weight=1e6)]
    found = ce.Problem(strut(loads=[push(1)], lever=lever)).buckle(2)
    propped = brentq(lambda x: np.tan(x) - x, 4.4, 4.6) ** 2 * EI / 50**2
    assert found.factors == approx([4 * EULER, propped], rel=0.01)


def test_sublayers_buckle_like_their_laminate():
    supports = [
        ce.Support(region="boundary", w=0),
        ce.Support(region="left_front", u=0, v=0),
        ce.Support(region="right_front", v=0),
    ]
    ends = {"left": 1, "right": -1}
    loads = [ce.Load(region=end, layer="all", line_force=(n, 0, 0)) for end, n in ends.items()]
    laminate = isotropic(0.5)
    model = replace(plate(laminate, 100, 100, 1, cells=8), supports=supports, loads=loads)
    assert lowest(model, sublayers=2) == approx(navier(laminate, 100, 100, 1)[0], rel=0.01)


@pytest.mark.slow
def test_added_springs_are_a_foundation():
    problem, k = ce.Problem(strut(size=2.5, loads=[push(1)])), 0.5
    w, test = ufl.split(problem.u)[1], ufl.TestFunctions(problem.space)[1]
    problem.add_term(k * w * test * problem.measure())
    waves = np.pi * np.arange(1, 9) / 100
    expected = np.sort(EI * waves**2 + 5 * k / waves**2)
    assert problem.buckle(3).factors == approx(expected[:3], rel=0.01)


def test_little_compression_across_much_tension():
    sizes = isotropic(1.0), 100, 20, 1, -2
    assert ce.Problem(plate(*sizes, cells=10)).buckle(3).factors == approx(
        navier(*sizes)[:3], rel=0.02
    )


def test_repeated_factors_are_all_found():
    """Four clamped bays, each of which buckles by itself."""
    bays = {f"x{x}": ce.Line(start=(x, 0), end=(x, 5)) for x in (100, 200, 300)}
    supports = [ce.Support(region=("left", "right", *bays), w=0, slope_x=0, slope_y=0), *PINS[1:]]
    planform = ce.rectangle(400, 5, 5, True, regions=bays)
    model = ce.Model(planform, isotropic(1.0, nu=0), supports=supports, loads=[push(1)])
    problem = ce.Problem(model)
    found = problem.buckle(5)
    assert found.factors / EULER == approx([4, 4, 4, 4, 8.183], rel=0.01)
    assert np.linalg.matrix_rank([mode.x.array for mode in found.modes], 1e-3) == 5
    assert problem.buckle(1).modes[0].x.array == approx(found.modes[0].x.array, abs=1e-4)


@pytest.mark.parametrize(
    "conditions",
    [
        {"loads": [push(-1)]},
        {"loads": [ce.Load(region="all", pressure=1)]},
        {"environment": ce.Environment(temperature=1, constant=False)},
        {"environment": ce.Environment(temperature_gradient=1, constant=False)},
    ],
)
def test_tension_bending_and_free_expansion_buckle_nothing(conditions):
    found = ce.Problem(strut(**conditions)).buckle()
    assert (found.factors.size, found.modes) == (0, ())


def test_doubtful_factors_are_warned_of():
    with pytest.warns(ce.ModelWarning, match="bends by up to"):
        found = ce.Problem(strut(loads=[push(1), ce.Load(region="all", pressure=2e-3)])).buckle(1)
    assert found.factors == approx([EULER], rel=0.02)
    with pytest.warns(ce.ModelWarning, match="too few elements to a wave of buckling modes? .*3,"):
        ce.Problem(plate(isotropic(1.0), 100, 100, 1, cells=6)).buckle(3)


def test_refusals():
    with pytest.raises(ce.InputError, match="constant loads alone"):
        ce.Problem(strut(loads=[push(1), push(2 * EULER, constant=True)])).buckle()
    with pytest.raises(ce.InputError, match="not constant"):
        ce.Problem(strut(loads=[push(1, constant=True)])).buckle()
    with pytest.raises(ce.InputError, match="modes"):
        ce.Problem(strut(loads=[push(1)])).buckle(0)
    with pytest.raises(ce.InputError, match="rigid"):
        ce.Problem(replace(strut(loads=[push(1)]), supports=PINS[:1])).buckle()


@pytest.mark.slow
@pytest.mark.parametrize(("mode", "amplitude"), [(1, 0.05), (2, -0.02)])
def test_an_imperfection_grows_as_southwell_says(mode, amplitude, tmp_path):
    probe = ce.Probe(name="w", point=(50 / mode, 2.5))
    model = strut(loads=[push(EULER)], probes=[probe])
    imperfection = {"mode": mode, "amplitude": amplitude}
    options = ce.ModelOptions(geometry="nonlinear", imperfection=imperfection)
    output = ce.OutputOptions(frames=0)
    ce.Problem(model, options).solve(ce.Loading(factor=0.25, steps=1), tmp_path, output)
    problem = ce.Problem(model, options)
    curve = problem.solve(ce.Loading(factor=0.5, steps=2), tmp_path, output, resume=True)
    assert curve["w"][-1] == approx(amplitude * 0.5 / (mode**2 - 0.5), rel=0.01)
    assert problem.buckle(1).factors == approx([1], rel=1e-3)


def test_an_imperfection_that_shuts_a_crack_is_warned_of():
    options = ce.ModelOptions(geometry="nonlinear", imperfection={"amplitude": -0.01})
    with pytest.warns(ce.ModelWarning, match="pass through each other"):
        ce.Problem(column_model(0.1, 0.4), options)
