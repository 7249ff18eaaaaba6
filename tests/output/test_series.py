"""The ParaView series, read back with meshio."""

import os
from pathlib import Path
from xml.etree import ElementTree

from mpi4py import MPI

import meshio
import numpy as np
import pytest
from helpers.materials import RESIN
from helpers.paths import ROOT
from helpers.running import mpirun
from helpers.solved_models import CARBON, STRIP, cured, opened_beam, peeled, stepped_bar
from matplotlib.image import imread

import dolfinx_structce as ce
from dolfinx_structce.elements.quadrature import COWPER, rule
from dolfinx_structce.output.paraview.series import FieldSeries
from dolfinx_structce.post.points import COLUMNS, interface_points
from dolfinx_structce.post.tiles import pattern

KINDS = ("layers", "plies", "interfaces")


def listed(index):
    entries = ElementTree.parse(index).iter("DataSet")
    return [(float(entry.get("timestep")), index.parent / entry.get("file")) for entry in entries]


def areas(corners):
    x, y = (corners - corners[:, :1])[..., :2].transpose(2, 0, 1)
    return (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum(axis=1) / 2


def read(path):
    """The data of each cell, with its area and centre, and with point data at its centre."""
    if path.suffix == ".pvtu":
        sources = [piece.get("Source") for piece in ElementTree.parse(path).iter("Piece")]
        pieces = [read(path.parent / source) for source in sources]
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
    grid = meshio.read(path)
    data = dict(grid.cell_data)
    data["area"] = [areas(grid.points[block.data].astype(float)) for block in grid.cells]
    for name, values in {"x": grid.points, **grid.point_data}.items():
        data[name] = [values[block.data].mean(axis=1) for block in grid.cells]
    return {name: np.concatenate(blocks) for name, blocks in data.items()}


def frame(problem, directory, kind, **output):
    FieldSeries(problem._system, directory, ce.OutputOptions(**output)).write(1, 1.0)
    return read(listed(directory / f"{kind}.pvd")[0][1])


@pytest.mark.parametrize("subdivisions", [COWPER, 1, 2, 5])
def test_each_tile_surrounds_its_point(subdivisions):
    nodes, tiles = pattern(subdivisions)
    corners, points = nodes[tiles][..., 1:], rule(subdivisions)
    assert areas(corners).sum() == pytest.approx(0.5)
    along, to_point = np.roll(corners, -1, axis=1) - corners, points[:, None, :2] - corners
    assert (along[..., 0] * to_point[..., 1] >= along[..., 1] * to_point[..., 0]).all()
    if subdivisions != COWPER:
        assert 2 * areas(corners) == pytest.approx(points[:, 2])


def test_layers_show_the_arms_as_cantilevers(tmp_path):
    problem = opened_beam()
    layers, load = frame(problem, tmp_path, "layers"), problem.curve["load"][-1]
    assert layers["x"][:, 2] == pytest.approx(np.where(layers["layer"] == 2, 0.75, -0.75))
    for number, sign in ((1, 1), (2, -1)):
        arm = (layers["layer"] == number) & (layers["x"][:, 0] < 20)
        assert layers["M"][arm, 0].mean() == pytest.approx(sign * load * 10 / 4, rel=1e-3)
        assert (sign * layers["slope"][arm, 0] > 0).all()
    nodes = meshio.read(tmp_path / "fields" / "layers_000001.vtu")
    pulled = (nodes.points[:, 0] == 0) & (nodes.points[:, 2] > 0)
    assert nodes.point_data["displacement"][pulled, 2] == pytest.approx([1.1, 1.1])


def test_plies_show_their_faces_and_settle_where_one_is_dropped(tmp_path):
    plies = frame(stepped_bar(force=10.0), tmp_path, "plies")
    assert not (tmp_path / "interfaces.pvd").exists()
    thick, z = plies["x"][:, 0] < 20, plies["x"][:, 2]
    assert set(plies["ply"][thick]) == {1, 2, 3}
    assert set(plies["ply"][~thick]) == {1, 3}
    assert z[plies["ply"] == 3] == pytest.approx(0.5 * thick[plies["ply"] == 3])
    for face, height in (("bottom", z - 0.25), ("top", z + 0.25)):
        stress = np.where(thick, 2.5 / 1.5 - 0.25 * 2.5 * height * 12 / 1.5**3, 2.5)
        assert plies[f"stress_{face}"][:, 0] == pytest.approx(stress, abs=1e-5)
        assert plies[f"strain_{face}"][:, 0] == pytest.approx(stress / 70e3, abs=1e-10)


def test_plies_and_interfaces_move_with_their_height(tmp_path):
    problem = cured("[90/90//90]", temperature_gradient=8)
    for kind in KINDS:
        cells = frame(problem, tmp_path, kind)
        x, _, z = cells["x"].T
        assert cells["displacement"][:, 0] == pytest.approx(8 * CARBON.alpha22 * x * z, abs=1e-8)
    assert set(frame(problem, tmp_path, "plies")["angle"]) == {90}


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["original", "enhanced"])
def test_all_points_are_shown_where_they_lie(tmp_path, formulation):
    problem = opened_beam(formulation=formulation)
    tiles, points = (
        frame(problem, tmp_path, "interfaces", points="all"),
        interface_points(problem._system),
    )
    assert len(tiles["area"]) == len(points["area"])
    assert tiles["area"].sum() == pytest.approx(40 * 4)
    assert set(tiles["interface"]) == set(tiles["layer_below"]) == {1}
    for name in COLUMNS:
        assert np.sort(tiles[name], axis=0) == pytest.approx(np.sort(points[name], axis=0))
    assert tiles["spent"] @ tiles["x"] == pytest.approx(points["spent"] @ points["x"], rel=0.01)


def test_the_front_alone_is_resolved_and_integrates_to_the_same(tmp_path):
    problem = opened_beam()
    tiles, points = frame(problem, tmp_path, "interfaces"), interface_points(problem._system)
    assert len(tiles["area"]) < 0.7 * len(points["area"])
    softening = [((f["damage"] > 0) & (f["damage"] < 1)).sum() for f in (tiles, points)]
    assert softening[0] == softening[1] > 0
    assert tiles["traction"][:, 0].max() == pytest.approx(points["traction"][:, 0].max())
    assert 0.8 * RESIN.tauI < tiles["traction"][:, 0].max() <= RESIN.tauI
    for name in ("damage", "spent", "opening", "traction"):
        expected = pytest.approx(points["area"] @ points[name], rel=1e-4, abs=1e-4)
        assert tiles["area"] @ tiles[name] == expected


def test_resuming_drops_later_frames_and_nothing_else(tmp_path):
    system, output = opened_beam()._system, ce.OutputOptions()
    first = FieldSeries(system, tmp_path, output)
    for step in (0, 4, 9):
        first.write(step, step / 10)
    assert first.frames == [(0, 0.0), (4, 0.4), (9, 0.9)]
    notes, torn = (tmp_path / "fields" / name for name in ("notes.txt", "plies_000004.vtu.part"))
    notes.touch(), torn.touch()
    second = FieldSeries(system, tmp_path, output, first.frames[:2])
    assert [time for time, _ in listed(tmp_path / "plies.pvd")] == [0.0, 0.4]
    second.write(7, 0.6), second.write(7, 0.7)
    frames = [entry for kind in KINDS for entry in listed(tmp_path / f"{kind}.pvd")]
    assert [time for time, _ in frames] == [0.0, 0.4, 0.7] * 3
    assert set((tmp_path / "fields").iterdir()) == {notes, *(path for _, path in frames)}


def test_a_failed_frame_leaves_the_series_whole(tmp_path):
    series = FieldSeries(opened_beam()._system, tmp_path, ce.OutputOptions())
    series.write(1, 1.0)
    (tmp_path / "fields" / "interfaces_000002.vtu").mkdir()
    with pytest.raises(ce.OutputError, match="interfaces_000002"):
        series.write(2, 2.0)
    assert series.frames == [(1, 1.0)]
    assert all(len(listed(tmp_path / f"{kind}.pvd")) == 1 for kind in KINDS)
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.slow
def test_two_ranks_continue_a_series_with_the_same_fields(tmp_path):
    system = peeled(STRIP, MPI.COMM_SELF)._system
    FieldSeries(system, tmp_path / "beam", ce.OutputOptions()).write(1, 1.0)
    script = Path(__file__).with_name("write_in_parallel.py")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    done = mpirun(2, "-m", "mpi4py", script, tmp_path, env=environment, timeout=120)
    assert done.returncode == 0, done.stderr
    for kind, name in zip(KINDS, ("M", "stress_top", "spent"), strict=True):
        serial, parallel = (read(path) for _, path in listed(tmp_path / "beam" / f"{kind}.pvd"))
        assert set(parallel) == set(serial)
        assert parallel["area"].sum() == pytest.approx(serial["area"].sum())
        sums = [np.max(cells["area"] @ np.abs(cells[name])) for cells in (serial, parallel)]
        assert sums[1] == pytest.approx(sums[0], rel=1e-5)
        assert sums[0] > 0
    pieces = sorted((tmp_path / "single" / "fields").glob("*_000002_rank*.vtu"))
    assert sum(b'NumberOfCells="0"' in piece.read_bytes() for piece in pieces) == 3
    assert len(listed(tmp_path / "single" / "layers.pvd")) == 1
    assert imread(tmp_path / "single" / "interface_1.png").std() > 0
