from mpi4py import MPI

import numpy as np
import pytest
from dolfinx import fem, mesh
from helpers.coupling_models import stepped_plate

import dolfinx_structce as ce


@pytest.fixture(scope="module")
def problem():
    return ce.Problem(stepped_plate())


def integral(form):
    return MPI.COMM_WORLD.allreduce(fem.assemble_scalar(fem.form(form)))


@pytest.mark.parametrize(
    ("region", "layer", "expected"),
    [
        ("all", "all", 300),
        ("all", "top", 200),
        ("all", 2, 100),
        ("doubler", "bottom", 100),
        ("boundary", 2, 30),
        (("left", "right"), "all", 30),
        ("step", 1, 10),
        ("step", "top", 10),
        ("step", "all", 20),
    ],
)
def test_measures_have_the_regions_size(problem, region, layer, expected):
    measure = problem.measure(region, layer)
    # Renumbering the subdomain lets all cases share two compiled forms.
    entities = dict(measure.subdomain_data())[measure.subdomain_id()]
    assert integral(1 * measure(1, subdomain_data=[(1, entities)])) == pytest.approx(expected)


def test_measures_combine_in_one_form():
    problem = ce.Problem(stepped_plate())
    form = 1 * problem.measure("all", 1) + 3 * problem.measure("all", 2)
    assert integral(form + 7 * problem.measure("left")) == pytest.approx(200 + 300 + 70)


@pytest.mark.parametrize(
    ("region", "layer", "dim", "x", "layers"),
    [
        ("doubler", "top", 2, (10, 20), {2}),
        ("step", "top", 1, (10, 10), {2}),
        ("step", "all", 1, (10, 10), {1, 2}),
        ("right_back", "bottom", 0, (20, 20), {1}),
    ],
)
def test_tags_lie_on_the_region_and_name_their_layer(problem, region, layer, dim, x, layers):
    tags = problem.tags(region, layer)
    centres = mesh.compute_midpoints(problem.mesh, dim, tags.indices)
    assert tags.dim == dim
    assert set().union(*MPI.COMM_WORLD.allgather(set(tags.values))) == layers
    assert np.allclose(centres[:, 2], tags.values - 1.5)
    assert ((centres[:, 0] > x[0] - 1e-9) & (centres[:, 0] < x[1] + 1e-9)).all()


@pytest.mark.parametrize(
    ("region", "layer", "message"),
    [
        ("dubler", "all", "Did you mean 'doubler'"),
        ("all", 3, "from 1 to 2"),
        ("left", 2, "does not reach"),
        ("left_front", 1, "is a point"),
    ],
)
def test_bad_places_are_refused(problem, region, layer, message):
    with pytest.raises(ce.InputError, match=message):
        problem.measure(region, layer)
