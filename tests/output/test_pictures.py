import io

import numpy as np
import pytest
from helpers.element_rig import build, dofs_of, grid
from helpers.materials import RESIN
from helpers.solved_models import CARBON, opened_beam
from matplotlib import colormaps, rc_context
from matplotlib.image import imread

import dolfinx_structce as ce
from dolfinx_structce.output.pictures.curve_plot import Line, curve_figure
from dolfinx_structce.output.pictures.drawing import png
from dolfinx_structce.output.pictures.interface_pictures import draw_interfaces
from dolfinx_structce.output.pictures.pixels import YELLOW_TO_BLUE, png_of, ramp
from dolfinx_structce.output.pictures.shapes import draw_deformed


def test_the_front_is_drawn_to_scale_where_the_crack_ends(tmp_path):
    problem = opened_beam()
    draw_interfaces(problem._system, tmp_path, r"$\nothing{ <b> & 試験 $5")
    red, green, blue, _ = imread(tmp_path / "interface_1.png").transpose(2, 0, 1)
    # Leave out the legend, which lies below the part.
    rows, columns = np.nonzero(((red > 0.9) & (abs(green - 0.62) < 0.05) & (blue < 0.1))[:-80])
    scale = np.ptp(columns) / 20
    assert np.ptp(rows) / scale == pytest.approx(4, rel=0.05)
    front = np.nonzero(((red > 0.6) & (green < 0.2) & (blue < 0.2))[:-80])[1]
    length = 20 + problem.curve["dissipated_energy"][-1] / (RESIN.GIc * 4)
    assert length > 22
    assert (front.mean() - columns.min()) / scale == pytest.approx(length, abs=0.3)


@pytest.mark.slow
def test_a_users_tex_and_layout_settings_do_not_change_a_picture(tmp_path):
    system, title = opened_beam()._system, "50 % of a_b, at 45° & $5^$"
    draw_deformed(system, tmp_path / "plain.png", title, "")
    with rc_context({"text.usetex": True, "figure.autolayout": True}):
        draw_deformed(system, tmp_path / "own.png", title, "")
    assert np.array_equal(imread(tmp_path / "plain.png"), imread(tmp_path / "own.png"))


def test_unmarked_interfaces_are_drawn_once_they_have_damage(tmp_path):
    laminate = ce.Laminate.from_layup("[0/90//90/0]", CARBON, 0.5, RESIN)
    problem = build(grid(1, 2, 2, 6), laminate, {"layers": "plies", "quadrature": 1})
    problem.u.x.array[:] = dofs_of(problem, lambda x: np.outer([0, 0, 1, 0, 0], x[2] > 0.5))
    problem.commit()
    draw_interfaces(problem._system, tmp_path, "")
    assert {path.name for path in tmp_path.iterdir()} == {"interface_1.png", "interface_ply3.png"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[0.0], [0.0, 0.0], [-3.0, -3.0], [np.nan, np.inf], [1, np.nan]])
def test_a_curve_without_extent_is_drawn(values):
    values = np.array(values)
    lines = [Line("Left", values, values, {}), Line("Right", values, values, {}, on_right=True)]
    assert imread(io.BytesIO(png(lambda: curve_figure(lines, "x", "y", "")))).shape[1] == 840


def test_the_ramp_is_matplotlibs_and_survives_a_file():
    shares = np.linspace(0, 1, 256)
    image = np.rint(ramp(YELLOW_TO_BLUE, shares)).astype(np.uint8).reshape(8, 32, 3)
    read = imread(io.BytesIO(png_of(image)))[::-1].reshape(-1, 3)
    assert read == pytest.approx(colormaps["YlGnBu"](shares)[:, :3], abs=0.003)


def test_an_unusable_folder_is_an_output_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ce.OutputError, match="cannot write"):
        draw_interfaces(opened_beam()._system, tmp_path / "file", "")
