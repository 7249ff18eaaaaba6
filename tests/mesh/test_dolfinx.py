import pickle
import sys
from pathlib import Path

from mpi4py import MPI

import numpy as np
import pytest
from dolfinx import mesh as meshes
from pytest import approx

from dolfinx_structce.errors import InputError
from dolfinx_structce.mesh import planform_from_dolfinx, read_planform, rectangle


def tagged(comm, cell, divisions=(6, 4)):
    """30 x 20 mm in metres, with x < 15 and both ends tagged."""
    mesh = meshes.create_rectangle(comm, [[0, 0], [0.03, 0.02]], divisions, meshes.CellType[cell])
    cells = meshes.locate_entities(mesh, 2, lambda x: x[0] < 0.0151)
    ends = meshes.locate_entities(mesh, 1, lambda x: np.isclose(x[0], 0) | np.isclose(x[0], 0.03))
    mesh.topology.create_connectivity(1, 2)
    values = np.where(meshes.compute_midpoints(mesh, 1, ends)[:, 0] < 0.01, 1, 7).astype(np.int32)
    tags = meshes.meshtags(mesh, 2, cells, 3), meshes.meshtags(mesh, 1, ends, values)
    return planform_from_dolfinx(mesh, *tags, names={"crack": 3, "left": (1, 1)}, unit="m")


def planforms(comm):
    """The third has fewer cells than there are ranks."""
    made = [tagged(comm, "triangle"), tagged(comm, "quadrilateral")]
    made += [tagged(comm, "quadrilateral", (2, 1)), rectangle(30, 20, 5, comm=comm)]
    return [
        (
            p.points.tolist(),
            p.triangles.tolist(),
            p.notes,
            [(name, r.dim, r.entities.tolist()) for name, r in p.regions.items()],
        )
        for p in made
    ]


@pytest.mark.parametrize("cell", ["triangle", "quadrilateral"])
def test_tags_become_regions(cell):
    from helpers.region_measures import areas, measure

    plate = tagged(MPI.COMM_SELF, cell)
    assert areas(plate) == approx(np.full(48, 12.5))
    assert [measure(plate, name) for name in ("crack", "left", "curve_7")] == approx([300, 20, 20])
    assert plate.points[plate.region("curve_7").entities, 0] == approx(30)


def test_second_order_mesh_read_by_dolfinx(gmsh):
    from dolfinx.io.gmsh import model_to_mesh
    from helpers.region_measures import measure, noted

    gmsh.model.occ.addRectangle(0, 0, 0, 30, 20)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(2, [1], 1, "skin")
    gmsh.model.addPhysicalGroup(1, [1], 1, "front")
    gmsh.model.addPhysicalGroup(0, [1], 1, "corner")
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)
    data = model_to_mesh(gmsh.model, MPI.COMM_SELF, 0)
    plate = planform_from_dolfinx(data.mesh, data.cell_tags, data.facet_tags, data.physical_groups)
    assert (measure(plate, "skin"), measure(plate, "front")) == approx((600, 30))
    assert noted(plate, "high-order")


def test_bad_input():
    with pytest.raises(InputError, match="tetrahedron"):
        planform_from_dolfinx(meshes.create_unit_cube(MPI.COMM_SELF, 1, 1, 1))
    one, other = (meshes.create_unit_square(MPI.COMM_SELF, 1, 1) for _ in range(2))
    tags = meshes.meshtags(one, 2, np.array([0], dtype=np.int32), 4)
    with pytest.raises(InputError, match="another mesh"):
        planform_from_dolfinx(other, tags)
    with pytest.raises(InputError, match=r"'crack'.*\(2, 4\)"):
        planform_from_dolfinx(one, tags, names={"crack": 5})


@pytest.mark.slow
def test_same_planform_on_three_ranks(tmp_path):
    from helpers.running import mpirun

    done = mpirun(3, __file__, tmp_path)
    assert done.returncode == 0, done.stderr
    expected = planforms(MPI.COMM_SELF)
    for rank in range(3):
        assert pickle.loads((tmp_path / str(rank)).read_bytes()) == expected


if __name__ == "__main__":
    with pytest.raises(InputError, match="no file"):
        read_planform(Path(sys.argv[1], "none.msh"))
    result = Path(sys.argv[1], str(MPI.COMM_WORLD.rank))
    result.write_bytes(pickle.dumps(planforms(MPI.COMM_WORLD)))
