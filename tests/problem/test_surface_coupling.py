"""The Python interface on curved and folded parts. These also run on several ranks."""

from dataclasses import replace

from mpi4py import MPI

import basix.ufl
import numpy as np
import pytest
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from helpers.curved_parts import METAL, NONLINEAR, S, curved_dcb, stiffened_panel
from helpers.materials import RESIN
from pytest import approx

import dolfinx_structce as ce

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size", "ignore:model.geometry")
COMM = MPI.COMM_WORLD
geometries = pytest.mark.parametrize("options", [None, NONLINEAR], ids=["linear", "nonlinear"])
TIP = [ce.Probe(name="tip", point=(80, 30, 12))]


def integral(form):
    return COMM.allreduce(fem.assemble_scalar(fem.form(form)))


def hold(problem, part, region, value):
    facets, space = problem.tags(region), problem.space.sub(part)
    for axis, component in enumerate(value):
        if component is not None:
            dofs = fem.locate_dofs_topological(space.sub(axis), facets.dim, facets.indices)
            problem.add_bc(fem.dirichletbc(float(component), dofs, space.sub(axis)))


def pipe(**conditions):
    """A quarter of a tube of two shells, at the radii 19.5 and 20.5."""
    planform = ce.planform_from_part(ce.Cylinder(length=6, radius=20, angle=90), 2)
    laminate = ce.Laminate.from_layup("[0//0]", METAL, 1.0, RESIN)
    supports = [S(region=("left", "front", "back"), type="symmetry")]
    return ce.Model(planform, laminate, supports=supports, **conditions)


def rolled(x):
    """From the length, the angle and the radius."""
    return np.column_stack([x[:, 0], x[:, 2] * np.sin(x[:, 1]), x[:, 2] * np.cos(x[:, 1])])


def radius(x):
    return np.hypot(x[1], x[2])


def test_measures_count_a_junction_once():
    with ce.Problem(stiffened_panel()) as problem:
        assert integral(1 * problem.measure("stringers", "top")) == approx(80 * 32, rel=0.02)
        assert integral(1 * problem.measure("right", 2)) == approx(32, rel=0.02)
        assert integral(1 * problem.measure("tips", "top")) == approx(80)


def test_a_term_on_a_shells_own_plane_is_the_same_load():
    force = np.array([1000.0, 0.0, 0.0])
    loads = [ce.Load(region="flanges", layer="top", force=tuple(force))]
    with ce.Problem(stiffened_panel(supports=[], loads=loads, probes=TIP)) as problem:
        expected = problem.attempt(1)["tip"]
    with ce.Problem(stiffened_panel(supports=[], probes=TIP)) as problem:
        move, turn, _ = ufl.TestFunctions(problem.space)
        dx, link = problem.measure("flanges", "top"), problem.layer_function("link")
        traction = fem.Constant(problem.mesh, force / integral(1 * dx))
        problem.add_term(-ufl.dot(traction, move + ufl.cross(turn, link)) * dx)
        tip = problem.attempt(1)["tip"]
        link.x.array[:] = 0
        assert abs(tip - expected) < 0.05 * abs(problem.attempt(1)["tip"] - expected)


def test_a_shell_moves_with_its_node_and_its_link():
    lifted = S(region="right", layer="top", u=0.1, w=1)
    with ce.Problem(stiffened_panel(supports=[lifted])) as problem:
        problem.attempt(0.1)
        (move, turn, _), dx = ufl.split(problem.u), problem.measure()
        moved, link = map(problem.layer_function, ("displacement", "link"))
        linked = move + ufl.cross(turn, link)
        at = fem.Expression(linked - moved, np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]))
        cells = np.arange(len(problem.layer_tags.indices), dtype=np.int32)
        assert np.abs(at.eval(problem.mesh, cells)).max(initial=0) < 1e-12
        assert integral(ufl.dot(move - moved, move - moved) * dx) > 1e-4


@geometries
def test_conditions_clamp_like_a_support(options):
    grip = S(region="right", type="clamped", w=0.2)
    with ce.Problem(stiffened_panel(supports=[grip]), options) as problem:
        expected = problem.attempt(1)["strain_energy"]
    with ce.Problem(stiffened_panel(supports=[]), options) as problem:
        for part, value in enumerate([(0, 0, 0.2), (0, 0, 0), (0, 0)]):
            hold(problem, part, "right", value)
        assert problem.attempt(1)["strain_energy"] == approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("part", "value", "words"),
    [
        (1, (None, None, 0), "rotations depend"),
        (1, (0, 0, 0.1), "rotations depend"),
        (0, (0, 0.1, 0), "oblique"),
    ],
)
def test_a_condition_that_could_not_be_kept_is_refused(part, value, words):
    with ce.Problem(pipe()) as problem:
        hold(problem, part, "right", value)
        with pytest.raises(ce.InputError, match=f"add_bc: at the node .*{words}"):
            problem.attempt(0)


@geometries
def test_a_solver_of_ones_own_finds_the_same_state(options):
    loads = [ce.Load(region="skin", pressure=0.01)]
    heat, supports = ce.Environment(temperature=20), [S(region="right", w=0.05)]
    model = stiffened_panel(supports=supports, loads=loads, environment=heat)
    with ce.Problem(model, options) as problem:
        expected = problem.attempt(0.5)
        problem.roll_back()
        lu = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}
        solver = petsc.NonlinearProblem(
            problem.residual,
            problem.u,
            J=problem.jacobian,
            bcs=problem.bcs,
            petsc_options_prefix="own_",
            petsc_options=lu | {"snes_error_if_not_converged": True},
        )
        problem.set_factor(0.5)
        solver.solve()
        row = problem.commit()
        for column in ("strain_energy", "load", "root_fz", "root_my"):
            assert row[column] == approx(expected[column], rel=1e-4)


@geometries
def test_a_warm_pipe_grows_and_a_solid_reads_that(options):
    solid = mesh.create_box(COMM, [[0, -np.pi / 4, 19.1], [6, np.pi / 4, 20.9]], [2, 9, 3])
    solid.geometry.x[:] = rolled(solid.geometry.x)
    with ce.Problem(pipe(), options) as problem:
        own, here = (fem.Function(fem.functionspace(m, ("P", 1))) for m in (solid, problem.mesh))
        own.interpolate(lambda x: 5 * radius(x))
        transfer = ce.Transfer(problem, solid)
        transfer(own, here)
        x = here.function_space.tabulate_dof_coordinates().T
        assert here.x.array == approx(5 * radius(x), abs=0.5)

        problem.set_fields(temperature=lambda x: np.full(x.shape[1], 100.0))
        problem.attempt(0)
        moved = fem.Function(fem.functionspace(solid, ("P", 1, (3,))))
        transfer(problem.layer_function("displacement"), moved)
        x = moved.function_space.tabulate_dof_coordinates()
        on_shell = x.copy()  # the wall keeps its thickness, so both shells move like its middle
        on_shell[:, 1:] *= 20 / radius(x.T)[:, None]
        assert moved.x.array == approx(100 * METAL.alpha * on_shell.ravel(), abs=4e-4)


def test_a_surface_mesh_stands_for_the_planform():
    flat = mesh.create_rectangle(MPI.COMM_SELF, [[0, -np.pi / 4], [6, np.pi / 4]], [2, 11])
    x, cells = rolled(flat.geometry.x + np.array([0, 0, 20])), flat.geometry.dofmaps[0]
    domain = ufl.Mesh(basix.ufl.element("Lagrange", "triangle", 1, shape=(3,)))
    mine = slice(None if COMM.rank == 0 else 0)
    skin = mesh.create_mesh(COMM, cells[mine].astype(np.int64), domain, x[mine])
    with ce.Problem(pipe()) as problem:
        own, here = (fem.Function(fem.functionspace(m, ("P", 1))) for m in (skin, problem.mesh))
        own.interpolate(lambda x: x[0] + x[1])
        ce.Transfer(problem, skin)(own, here)
        x = here.function_space.tabulate_dof_coordinates().T
        assert here.x.array == approx(x[0] + 20 * x[1] / radius(x), abs=0.05)
        here.interpolate(radius)
        for layer, expected in (("all", 20.5), ("bottom", 19.5)):
            ce.Transfer(problem, skin, layer)(here, own)
            assert own.x.array == approx(expected)
        skin.geometry.x[:, 0] += 3
        for pair in ((here, own), (own, here)):
            with pytest.raises(ce.InputError, match="lie outside"):
                ce.Transfer(problem, skin)(*pair)


def test_a_solid_in_a_web_reads_the_web():
    web = mesh.create_box(COMM, [[0, 29.5, 6], [80, 30.5, 12]], [3, 1, 3])
    with ce.Problem(stiffened_panel()) as problem:
        own, here = (fem.Function(fem.functionspace(m, ("P", 1))) for m in (web, problem.mesh))
        here.interpolate(lambda x: x[0] + 10 * x[2])
        ce.Transfer(problem, web)(here, own)
        x = own.function_space.tabulate_dof_coordinates().T
        assert own.x.array == approx(x[0] + 10 * x[2], abs=3.1)  # the foot is 0.5 mm up


def test_half_of_a_pressure_passes_the_interface_of_a_pipe():
    with ce.Problem(pipe(loads=[ce.Load(region="all", layer="top", pressure=1)])) as problem:
        problem.attempt(1)
        points = problem.interface_points()
        assert radius(points["x"].T) == approx(20, abs=0.03)
        force, area = (
            COMM.allreduce(points["area"] @ v)
            for v in (points["traction"][:, 0], 1 + 0 * points["area"])
        )
        assert area == approx(6 * 10 * np.pi, rel=1e-3)
        assert force / area == approx(-0.5, rel=0.06)
        axes, x = problem.layer_function("axes"), ufl.SpatialCoordinate(problem.mesh)
        outwards = ufl.dot(axes[2, :], x) * problem.measure(layer="top")
        assert integral(outwards) == approx(20.5 * area * 20.5 / 20, rel=3e-3)


@pytest.mark.slow
@geometries
def test_a_new_law_and_a_field_of_factors_change_the_bond_alike(options):
    weak = RESIN.model_copy(update={"tauI": 15.0, "tauII": 30.0})
    model, options = curved_dcb(), (options or ce.ModelOptions())
    options = options.model_copy(update={"quadrature": 2})
    fresh = replace(model, laminate=model.laminate.model_copy(update={"interfaces": {1: weak}}))
    with ce.Problem(fresh, options) as problem:
        expected = problem.attempt(0.4)
    assert expected["dissipated_energy"] > 0
    with ce.Problem(model, options) as problem:
        half = fem.Function(fem.functionspace(problem.mesh, ("P", 1)))
        half.x.array[:] = 0.5
        problem.set_fields(strength=half)
        assert problem.attempt(0.4)["load"] == approx(expected["load"], rel=1e-3)
        problem.set_fields(strength=1.0)
        problem.set_law(weak)
        assert problem.attempt(0.4)["load"] == approx(expected["load"], rel=1e-3)
