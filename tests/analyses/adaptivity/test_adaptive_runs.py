import dataclasses

from mpi4py import MPI

import numpy as np
import pytest
import ufl
from dolfinx import fem
from helpers.materials import RESIN, T300
from helpers.paths import CASES
from helpers.running import solve_case
from pytest import approx

import dolfinx_structce as ce
from benchmarks.nonlinear.theory import film_buckling
from dolfinx_structce.analyses.adaptivity.meshes import first_layout
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.discretise.fine_size import fine_sizes
from dolfinx_structce.discretise.lay_out import lay_out
from dolfinx_structce.discretise.memory import estimated_bytes
from dolfinx_structce.problem import simulation_of
from dolfinx_structce.stepping.stepper import Stepper

pytestmark = pytest.mark.filterwarnings("error:mesh:dolfinx_structce.ModelWarning")

LAMINATE = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, RESIN)
DCB = ce.DCB(length=150, width=12, crack_length=30.5)
OPENING = ce.Loading(displacement=4, steps=20)


def adaptive(name, *overrides):
    case = ce.load_case(CASES / f"{name}.toml", ["mesh.adapt=true", *overrides])
    problem = ce.Problem(case.build_model(), case.model, case.solver)
    problem.solve(case.loading)
    return problem


def assert_damage_only_in_fine_cells(problem):
    simulation = simulation_of(problem)
    interfaces, layout = simulation.system.interfaces, simulation.system.layout
    damaged = (interfaces.pairs["base"] != 0) & ~interfaces.cracked
    sizes = fine_sizes(layout)[interfaces.bond]
    assert simulation.refinements and damaged.any()
    assert (layout.lengths.to_integrate[interfaces.triangle] <= 1.25 * sizes)[damaged].all()


@pytest.fixture(scope="module")
def dcb():
    problem = ce.Problem(DCB.model(LAMINATE))
    problem.solve(OPENING)
    return problem


def test_a_dcb_with_no_mesh_follows_beam_theory(dcb):
    curve, theory = dcb.curve, analytical_curve(DCB, LAMINATE, 4)
    growing = curve["displacement"] > 1.08 * theory.critical_displacement
    expected = np.interp(curve["displacement"][growing], theory.displacement, theory.load)
    assert curve.peak_load == approx(theory.critical_load, 0.02)
    assert curve["load"][growing] == approx(expected, 0.03)
    assert_damage_only_in_fine_cells(dcb)


def test_refinements_lose_no_energy_and_smear_no_damage(dcb):
    curve, points = dcb.curve, dcb.interface_points()
    grown = curve["delaminated_area"][-1] - curve["delaminated_area"][0]
    assert curve["dissipated_energy"][-1] == approx(RESIN.GIc * grown, 1e-6)
    assert points["spent"] @ points["area"] == approx(curve["delaminated_area"][-1], 1e-9)
    work = np.trapezoid(curve["load"], curve["displacement"])
    assert work == approx(curve["strain_energy"][-1] + curve["dissipated_energy"][-1], 0.005)
    assert simulation_of(dcb).stepper.counts["iterations"] >= curve["iterations"].sum()


@pytest.mark.slow
def test_a_front_across_the_fibres_grows_as_beam_theory_says():
    """Cells that suit the mean zone over all directions give loads up to 20 % too high."""
    laminate = ce.Laminate.from_layup("[90_12//90_12]", T300, 0.125, RESIN)
    coupon = ce.DCB(length=65, width=5, crack_length=25)
    problem = ce.Problem(dataclasses.replace(coupon.model(laminate, 5), adapt=True))
    curve = problem.solve(ce.Loading(displacement=7, steps=10))
    growing = curve["displacement"] > 4.2
    EI = T300.E22 * 5 * 1.5**3 / 12
    expected = np.sqrt(2 / 3 * (5 * RESIN.GIc) ** 1.5 * EI**0.5 / curve["displacement"][growing])
    assert growing.sum() > 5 and curve["load"][growing] == approx(expected, 0.05)


@pytest.mark.slow
def test_the_fine_size_follows_the_direction_of_a_front():
    def size(angle, shape, **options):
        laminate = ce.Laminate.from_layup(f"[{angle}_8//{angle}_8]", T300, 0.125, RESIN)
        planform = ce.rectangle(40, 40, 10, regions={"crack": shape})
        laminate = laminate.model_copy(update=options)
        model = ce.Model(planform, laminate, [ce.Crack(region="crack")], adapt=True)
        return fine_sizes(lay_out(model, ce.ModelOptions()))

    along, across = size(0, ce.Strip(x=(0, 10))), size(90, ce.Strip(x=(0, 10)))
    assert across < 0.6 * along
    assert size(30, ce.Circle(center=(20, 20), radius=9)) == approx(along)
    assert size(0, ce.Strip(y=(0, 10))) == approx(across)
    assert size(0, ce.Strip(x=(0, 10)), direction=(0, 1, 0)) == approx(across)


@pytest.mark.slow
def test_a_jump_beyond_the_fine_cells_is_repeated_on_a_finer_mesh():
    snap = "specimen.width=6", "specimen.crack_length=15", "loading.control=displacement"
    snap += "loading.displacement=1.9", "loading.steps=10"
    problem = adaptive("enf_snap_back", "mesh.size=12", *snap)
    uniform = solve_case("enf_snap_back", "mesh.size=3", *snap)[1]
    (jump,), (expected,) = problem.curve.jumps, uniform.jumps
    assert jump["area"] > 6 * 20
    for name in ("load_before", "load_after", "area", "lost_energy"):
        assert jump[name] == approx(expected[name], 0.04)
    assert_damage_only_in_fine_cells(problem)


@pytest.mark.slow
def test_onset_is_found_where_there_is_no_pre_crack():
    narrow = "mesh.width=3", "loading.until_area=30", "loading.steps=10"
    with pytest.warns(ce.ModelWarning, match="first mesh is too coarse for the bending"):
        problem = adaptive("flange", "mesh.size=20", *narrow)
    uniform = solve_case("flange", "mesh.size=1.5", *narrow)[1]
    assert problem.curve.peak_load == approx(uniform.peak_load, 0.02)
    assert_damage_only_in_fine_cells(problem)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:laminate. between plies")
def test_a_bend_unfolds_at_the_same_load_as_on_a_fine_mesh():
    short = "model.geometry=linear", "model.sublayers=1", "loading.until_area=20"
    problem = adaptive("bend", "mesh.size=8", *short)
    uniform = solve_case("bend", *short)[1]
    assert problem.curve.peak_load == approx(uniform.peak_load, 0.015)
    assert_damage_only_in_fine_cells(problem)


@pytest.mark.slow
def test_a_film_peels_at_kendalls_force_from_a_mesh_that_cannot_follow_it():
    curve = adaptive("peel", "mesh.size=3").curve
    assert curve.peak_load == approx(0.05 * 0.25, 0.03)
    assert curve["load"][-1] == approx(0.05 * 0.25, 0.02)


def test_a_film_that_turns_far_within_a_cell_is_warned_of():
    case = ce.load_case(CASES / "peel.toml", ["mesh.size=0.65", "mesh.width=0.65"])
    with pytest.warns(ce.ModelWarning, match="too coarse"):
        ce.Problem(case.build_model(), case.model)


@pytest.mark.slow
def test_the_stress_free_shape_goes_to_the_finer_mesh():
    """A film that is lifted from the start, and pushed until it grows."""
    laminate = ce.Laminate.from_layup("[0_4//0_4]", T300, 0.125, RESIN)

    def pushed(size, adapt):
        planform = ce.rectangle(40, 0.9, size, True, {"crack": ce.Strip(x=(0, 12))})
        supports = [
            ce.Support(region="left", type="symmetry"),
            ce.Support(region="right", type="clamped", u=-0.3),
            ce.Support(region=("front", "back"), type="symmetry"),
        ]
        model = ce.Model(
            planform, laminate, [ce.Crack(region="crack", lift=0.3)], supports, adapt=adapt
        )
        problem = ce.Problem(model, ce.ModelOptions(geometry="nonlinear"))
        problem.solve(ce.Loading(steps=10, until_area=0.9 * 18))
        return problem

    problem, uniform = pushed(4, True), pushed(0.9, False).curve
    assert_damage_only_in_fine_cells(problem)
    assert problem.curve.first_growth["load"] == approx(uniform.first_growth["load"], 0.02)
    at = [
        np.interp(15, curve["delaminated_area"], curve["factor"])
        for curve in (problem.curve, uniform)
    ]
    assert at[0] == approx(at[1], 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.5, 1.001])
def test_a_memory_limit_stops_refining_with_a_warning(share):
    first = simulation_of(ce.Problem(DCB.model(LAMINATE))).system.layout
    solver = ce.SolverOptions(max_memory=share * estimated_bytes(first) / 1e9)
    with pytest.warns(ce.ModelWarning) as caught:
        problem = ce.Problem(DCB.model(LAMINATE), solver=solver)
        curve = problem.solve(OPENING)
    assert "solver.max_memory" in str(caught[0].message)
    assert curve["displacement"][-1] == 4 and not simulation_of(problem).refinements


def test_the_first_mesh_needs_only_the_memory_of_its_own_membrane():
    model = ce.Model(
        ce.rectangle(300, 300, 60, regions={"flaw": ce.Circle(center=(150, 150), radius=15)}),
        LAMINATE,
        [ce.Crack(region="flaw")],
        adapt=True,
    )

    def first(**limit):
        return first_layout(model, ce.ModelOptions(), ce.SolverOptions(**limit), MPI.COMM_SELF)

    free = first()
    assert first(max_memory=1.001 * estimated_bytes(free) / 1e9).dofs == free.dofs
    with pytest.warns(ce.ModelWarning, match="solver.max_memory") as caught:
        limited = first(max_memory=0.999 * estimated_bytes(free) / 1e9)
    assert limited.dofs < free.dofs and f"at {limited.dofs:,} dofs" in str(caught[0].message)


@pytest.mark.slow
def test_a_finer_mesh_that_cannot_be_solved_is_given_up(monkeypatch, dcb):
    def fail(*_):
        raise ce.ConvergenceError("no luck")

    monkeypatch.setattr(Stepper, "rebalance", fail)
    problem = ce.Problem(DCB.model(LAMINATE))
    with pytest.warns(ce.ModelWarning) as caught:
        curve = problem.solve(OPENING)
    assert "mesh.adapt: refinement stopped" in str(caught[0].message)
    assert curve["displacement"][-1] == 4 and curve["load"][:5] == approx(dcb.curve["load"][:5])


@pytest.mark.slow
def test_fields_of_x_go_to_each_mesh_and_a_reset_returns_to_the_first(dcb):
    problem = ce.Problem(DCB.model(LAMINATE))
    first = len(problem.u.x.array)
    problem.set_fields(toughness=lambda x: np.where(x[0] > 40, 1.44, 1.0))
    curve = problem.solve(OPENING)
    assert len(problem.u.x.array) > first
    assert curve["load"][-1] == approx(1.44**0.75 * dcb.curve["load"][-1], 0.03)
    problem.reset()
    assert len(problem.u.x.array) == first
    assert problem.solve(OPENING)["load"] == approx(curve["load"])


def test_another_law_gets_its_own_mesh():
    problem = ce.Problem(DCB.model(LAMINATE))
    first = len(problem.u.x.array)
    problem.set_law(RESIN.model_copy(update={"tauI": 120, "tauII": 240}))
    assert len(problem.u.x.array) > 1.3 * first


@pytest.mark.slow
def test_a_film_on_the_first_mesh_buckles_as_ritzs_method_says():
    clamping = RESIN.model_copy(update={"Kn": 1e7})
    expanding = T300.model_copy(update={"alpha11": 1e-5, "alpha22": 1e-5})
    laminate = ce.Laminate.from_layup("[0_8//90/-45/0/45]", expanding, 0.125, clamping)
    model = ce.Model(
        ce.rectangle(50, 50, 12, regions={"flaw": ce.Circle(center=(25, 25), radius=20)}),
        laminate,
        [ce.Crack(region="flaw")],
        [
            ce.Support(region="all", layer="bottom", type="clamped"),
            ce.Support(region="boundary", type="clamped"),
        ],
        environment=ce.Environment(temperature=1, constant=False),
        adapt=True,
    )
    found = ce.Problem(model, ce.ModelOptions(geometry="nonlinear")).buckle(1).factors[0]
    assert found == approx(film_buckling(ce.abd(laminate.plies[8:]), 20, [-1e-5, -1e-5, 0]), 0.03)


def test_unmarked_plies_are_refined_no_further_than_the_marks():
    def sizes(layup):
        laminate = ce.Laminate.from_layup(layup, T300, 0.5, RESIN)
        clamp = [ce.Support(region="left", type="clamped")]
        model = ce.Model(ce.rectangle(20, 10, 10), laminate, supports=clamp, adapt=True)
        layout = lay_out(model, ce.ModelOptions(layers="plies"))
        return fine_sizes(layout)

    outer, _, middle, *_ = sizes("[0_6]")
    assert outer < 0.6 * middle
    assert sizes("[0_3//0_3]") == approx([middle] * 5)


@pytest.mark.parametrize(("side", "degree"), [(300, 1), (3000, 2)])
def test_coarse_cells_are_split_if_that_cheaply_allows_a_linear_membrane(side, degree):
    regions = {"flaw": ce.Circle(center=(side / 2, side / 2), radius=15)}
    model = ce.Model(
        ce.rectangle(side, side, side / 5, regions=regions),
        LAMINATE,
        [ce.Crack(region="flaw")],
        [ce.Support(region="boundary", type="clamped")],
        adapt=True,
    )
    assert lay_out(model, ce.ModelOptions()).degree == 2
    assert (
        first_layout(model, ce.ModelOptions(), ce.SolverOptions(), MPI.COMM_SELF).degree == degree
    )


def test_what_stands_on_one_mesh_is_refused():
    problem = ce.Problem(DCB.model(LAMINATE))
    scalar = fem.Function(fem.functionspace(problem.mesh, ("DG", 0)))
    term = ufl.inner(problem.u, ufl.TestFunction(problem.space)) * ufl.dx
    bc = fem.dirichletbc(0.0, np.array([0], np.int32), problem.space.sub(1))
    for call in (
        lambda: problem.add_term(term),
        lambda: problem.add_bc(bc),
        lambda: problem.set_fields(temperature=scalar),
        lambda: problem.attempt(0.1),
        lambda: problem.residual,
    ):
        with pytest.raises(ce.InputError, match=r"mesh\.adapt = false"):
            call()
    assert (
        ce.Problem(dataclasses.replace(DCB.model(LAMINATE, 5), adapt=False)).attempt(0.1)["load"]
        > 0
    )
