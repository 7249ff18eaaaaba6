"""XDMF and STEP files."""

import pickle
import re
import subprocess
import sys

from mpi4py import MPI

import meshio
import numpy as np
import pytest
from helpers.region_measures import measure, noted
from pytest import approx

from dolfinx_structce.errors import InputError
from dolfinx_structce.mesh import read_planform

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::dolfinx_structce.errors.ModelWarning"),
]


@pytest.mark.parametrize(("encoding", "cell"), [("HDF5", "quadrilateral"), ("ASCII", "triangle")])
def test_xdmf_of_dolfinx(tmp_path, encoding, cell):
    from dolfinx import mesh as meshes
    from dolfinx.io import XDMFFile

    path = tmp_path / "plate.xdmf"
    mesh = meshes.create_rectangle(MPI.COMM_SELF, [[0, 0], [30, 20]], [3, 2], meshes.CellType[cell])
    with XDMFFile(mesh.comm, path, "w", getattr(XDMFFile.Encoding, encoding)) as file:
        file.write_mesh(mesh)
        for dim, name, limit in ((2, "zones", 11), (1, "edges", 1)):
            found = meshes.locate_entities(mesh, dim, lambda x, limit=limit: x[0] < limit)
            mesh.topology.create_connectivity(dim, 2)
            tags = meshes.meshtags(mesh, dim, found, 4)
            tags.name = name
            file.write_meshtags(tags, mesh.geometry)
    plate = read_planform(path)
    assert [measure(plate, name) for name in ("all", "zones_4", "edges_4")] == approx(
        [600, 200, 20]
    )


def write_apart(mesh, path):
    """h5py does not load beside the HDF5 of DOLFINx and PETSc."""
    write = f"import pickle, sys; pickle.load(sys.stdin.buffer).write({str(path)!r})"
    subprocess.run([sys.executable, "-c", write], input=pickle.dumps(mesh), check=True)


def test_xdmf_of_meshio(tmp_path):
    points = np.array([[0, 0, 0], [20, 0, 0], [20, 10, 0], [0, 10, 0], [20, 0, 30.0]])
    cells = [("quad", [[0, 1, 2, 3]]), ("line", [[0, 3]]), ("triangle", [[1, 4, 2]])]
    data = {"part": [[1], [3], [2]], "thickness": [[0.5], [0.5], [0.5]]}
    path = tmp_path / "angle.xdmf"
    write_apart(meshio.Mesh(points, cells, {"tip": [0, 0, 0, 0, 1]}, data), path)
    angle = read_planform(path)
    assert [measure(angle, f"part_{tag}") for tag in (1, 2, 3)] == approx([200, 150, 10])
    assert measure(angle, "tip_1") == approx(points[4:]) and noted(angle, "thickness")
    path.with_suffix(".h5").unlink()
    with pytest.raises(InputError, match=r"angle\.h5' is missing"):
        read_planform(path)
    write_apart(meshio.Mesh(points, [("tetra", [[4, 0, 1, 2]])]), path)
    with pytest.raises(InputError, match=r"volumes.*\(20, 0, 30\)"):
        read_planform(path)


def test_step_faces_are_joined_named_and_in_mm(gmsh, tmp_path):
    occ, path = gmsh.model.occ, tmp_path / "tee.STP"
    occ.addRectangle(0, -1, 0, 3, 2)
    occ.rotate([(2, occ.addRectangle(0, 0, 0, 3, 1))], 0, 0, 0, 1, 0, 0, np.pi / 2)
    occ.synchronize()
    gmsh.write(str(tmp_path / "tee.step"))
    text = (tmp_path / "tee.step").read_text().replace(".MILLI.", ".CENTI.")
    path.write_text(re.sub(r"Open CASCADE STEP translator \S+ \d+\.1'", "skin'", text))
    tee = read_planform(path, size=5)
    assert [measure(tee, name) for name in ("all", "skin", "boundary")] == approx([900, 600, 150])
    with pytest.raises(InputError, match=r"mesh\.size"):
        read_planform(path)
    occ.addBox(10, 10, 10, 2, 4, 6)
    occ.synchronize()
    gmsh.write(str(tmp_path / "solid.step"))
    with pytest.raises(InputError, match=r"volumes.*\(11, 12, 13\)"):
        read_planform(tmp_path / "solid.step", size=5)
