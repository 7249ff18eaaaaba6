import pytest

from dolfinx_structce.mesh import planform_from_gmsh


@pytest.fixture
def geo(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "pièce d'essai.geo"
        path.write_text(text + "\n", encoding=encoding)
        return path

    return write


@pytest.fixture
def gmsh():
    """A user's live session."""
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


@pytest.fixture
def live(gmsh, geo):
    """The planform of a script, through the live session."""

    def mesh(text, **arguments):
        gmsh.open(str(geo(text)))
        gmsh.model.mesh.generate(2)
        return planform_from_gmsh(gmsh.model, **arguments)

    return mesh
