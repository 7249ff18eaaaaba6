"""Linear fields pass exactly between meshes that do not match."""

from mpi4py import MPI

import numpy as np
import pytest
from dolfinx import fem, mesh
from helpers.coupling_models import METAL, stepped_plate

import dolfinx_structce as ce

COMM = MPI.COMM_WORLD


@pytest.fixture(scope="module")
def problem():
    return ce.Problem(stepped_plate())


def linear(x):
    return 1 + 2 * x[0] - 3 * x[1] + 5 * x[2]


def function(domain, values=None, element=("Lagrange", 1)):
    made = fem.Function(fem.functionspace(domain, element))
    if values:
        made.interpolate(values)
    return made


def nodes(f):
    return f.function_space.tabulate_dof_coordinates().T


def plate(start=0, end=20):
    return mesh.create_rectangle(COMM, [[start, 0], [end, 10]], [3, 7], mesh.CellType.quadrilateral)


def test_a_2d_mesh_feeds_the_chosen_layers_at_every_step(problem):
    other, target = plate(), function(problem.mesh)
    source, transfer = function(other, linear), ce.Transfer(problem, other, layer=2)
    x = nodes(target)
    for scale in (1, 2):
        transfer(source, target)
        assert np.allclose(target.x.array, scale * (linear(x) - 5 * x[2]) * (x[2] > 0))
        source.x.array[:] *= 2
    assert len(transfer._routes) == 1


@pytest.mark.parametrize(("layer", "doubler_z"), [("top", 0.5), ("bottom", -0.5), (1, -0.5)])
def test_a_2d_mesh_reads_one_layer(problem, layer, doubler_z):
    other = plate()
    target = function(other)
    ce.Transfer(problem, other, layer)(function(problem.mesh, linear), target)
    x = nodes(target)
    assert np.allclose(target.x.array, linear(x) + 5 * np.where(x[0] > 10, doubler_z, -0.5))


def test_a_3d_mesh_passes_vectors_both_ways(problem):
    solid = mesh.create_box(COMM, [[0, 0, -1], [20, 10, 1]], [3, 2, 3])
    vector, transfer = ("Lagrange", 1, (3,)), ce.Transfer(problem, solid)
    on_layers, back = function(problem.mesh, None, vector), function(solid, None, vector)
    transfer(function(solid, lambda x: x, vector), on_layers)
    assert np.allclose(on_layers.x.array.reshape(-1, 3).T, nodes(on_layers))
    transfer(on_layers, back)
    x, y, z = nodes(back)
    nearest = np.where((z > 0) & (x > 10), 0.5, -0.5)
    assert np.allclose(back.x.array.reshape(-1, 3).T, [x, y, nearest])


def test_a_part_of_the_solution_is_a_source(problem):
    other = plate()
    problem.u.sub(1).interpolate(linear)
    problem.u.x.scatter_forward()
    target = function(other, element=("DG", 0))
    ce.Transfer(problem, other, 1)(problem.u.sub(1), target)
    assert np.allclose(target.x.array, linear(nodes(target)) - 2.5)


def test_points_outside_are_refused_or_filled(problem):
    short, whole = plate(end=10), plate()
    with pytest.raises(ce.InputError, match=r"outside your mesh.*0 to 10, 0 to 10"):
        ce.Transfer(problem, short)(function(short), function(problem.mesh))
    source, target = function(problem.mesh, linear), function(whole)
    with pytest.raises(ce.InputError, match="outside layer 2"):
        ce.Transfer(problem, whole, 2)(source, target)
    ce.Transfer(problem, whole, 2, outside=-7)(source, target)
    x = nodes(target)
    assert np.allclose(target.x.array, np.where(x[0] > 10, linear(x) + 2.5, -7))


@pytest.mark.slow
def test_a_curved_edge_reaches_a_finer_mesh_of_the_same_hole():
    def with_hole(size):
        planform = ce.rectangle(
            20, 10, size, holes=[ce.Circle(center=(10, 5), radius=3, size=size)]
        )
        supports = (ce.Support(region="left", type="clamped"),)
        return ce.Problem(ce.Model(planform, ce.Laminate(plies=(METAL,)), supports=supports))

    coarse, fine = with_hole(1.5), with_hole(0.6)
    transfer, target = ce.Transfer(fine, coarse.mesh), function(fine.mesh)
    transfer(function(coarse.mesh, linear), target)
    assert np.allclose(target.x.array, linear(nodes(target)))
    back = function(coarse.mesh)
    transfer(target, back)
    assert np.allclose(back.x.array, linear(nodes(back)))


def test_wrong_functions_and_meshes_are_refused(problem):
    other = plate()
    transfer = ce.Transfer(problem, other)
    with pytest.raises(ce.InputError, match="one on your mesh"):
        transfer(function(other), function(other))
    with pytest.raises(ce.InputError, match="must agree"):
        transfer(problem.u, function(other))
    with pytest.raises(ce.InputError, match="3D, or 2D"):
        ce.Transfer(problem, mesh.create_unit_interval(COMM, 4))
