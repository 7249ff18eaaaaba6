"""Lines, numbers and text land where the geometry puts them."""

import io

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.image import imread
from pytest import approx

from dolfinx_structce.fields import canvas as canvas_module
from dolfinx_structce.fields.canvas import Canvas, text_width
from dolfinx_structce.fields.chart import Pen, Scale, limits
from dolfinx_structce.fields.interface_pictures import _front
from dolfinx_structce.fields.pixels import BLUES, YELLOW_TO_BLUE, png_of, ramp
from dolfinx_structce.results.curve_plot import Line, _draw


def ink(canvas):
    return 1 - canvas.image[..., 0] / 255


@pytest.mark.parametrize("width", [0.5, 1, 3.5])
@pytest.mark.parametrize("end", [(110.3, 10.2), (90, 70), (10.2, 110)])
def test_a_line_has_its_area_and_its_middle(width, end):
    canvas, ends = Canvas(120, 120, 14), np.array([(10.2, 10.2), end])
    canvas.stroke(np.array([ends, [(5, 5), (np.nan, 9)]]), width=width)
    drawn, length = ink(canvas), np.linalg.norm(ends[1] - ends[0])
    assert drawn.sum() == approx(width * length + np.pi * width**2 / 4, rel=0.02)
    middle = (np.mgrid[:120, :120][::-1] * drawn).sum(axis=(1, 2)) / drawn.sum()
    assert middle == approx(ends.mean(axis=0), abs=0.3)


def test_what_leaves_the_canvas_does_not_come_back_on_its_other_side():
    canvas = Canvas(40, 40, 14)
    canvas.stroke(np.array([[(-9.0, 2), (9, -2)]]), width=3)
    canvas.write("A long text \ud800 試験", 10, 0, align=1)
    canvas.fill(-9, -9, -5, -5)
    assert ink(canvas)[:12, :12].sum() == approx(ink(canvas).sum())


@pytest.mark.parametrize("upward", [False, True])
def test_a_number_is_centred_on_its_point(upward):
    canvas = Canvas(80, 80, 17)
    canvas.write("808", 30, 45, upward=upward)
    rows, columns = np.nonzero(ink(canvas) > 0.5)
    assert (columns.mean(), rows.mean()) == approx((30, 45), abs=1)
    assert np.ptp(rows if upward else columns) == approx(text_width("808", 17), abs=4)


def test_the_font_is_found_where_a_distribution_has_moved_it(monkeypatch):
    monkeypatch.setattr(canvas_module, "find_spec", lambda _: np.__spec__)
    assert canvas_module._font.__wrapped__(14).getname()[0] == "DejaVu Sans"


@pytest.mark.parametrize(
    ("start", "end", "pixels", "numbers"),
    [
        (0, 65, 450, "0 10 20 30 40 50 60"),
        (0.5, -0.5, 120, "−0.50 −0.25 0.00 0.25 0.50"),
        (0, 3.1e-7, 120, "0 1e−7 2e−7 3e−7"),
        (-0.8, 4.8, 45, "0 4"),
    ],
)
def test_ticks_are_round(start, end, pixels, numbers):
    assert " ".join(Scale("", start, end, 0, pixels).ticks(30).values()) == numbers


def test_each_tick_says_the_value_at_its_pixel():
    random = np.random.default_rng(0)
    for _ in range(500):
        size, pixels = 10 ** random.uniform(-12, 12), int(random.integers(15, 1000))
        values = size * (random.normal() + random.normal(size=2) * 10 ** random.uniform(-12, 1))
        start, end = limits(values)
        ticks = Scale("", start, end, 0, pixels).ticks(30)
        assert start < values.min() and values.max() < end and 2 <= len(ticks) <= 10
        for pixel, text in ticks.items():
            share = (float(text.replace("−", "-")) - start) / (end - start)
            assert share * pixels == approx(pixel, abs=0.51)


def test_a_curve_passes_through_its_values_and_the_key_keeps_clear_of_it():
    canvas, x = Canvas(840, 576, 17), np.linspace(0, 2, 5)
    _draw(canvas, [Line("A line", x, 10 * x, Pen("#00ff00", 2))], "x", "y")
    rows, columns = np.nonzero((canvas.image[..., :3] == (0, 255, 0)).all(axis=2))
    across, up = (columns - 105) / 709, (rows - 63) / 449
    on_curve = np.abs(across - up) < 0.01
    assert across[on_curve].max() == approx(1 / 1.05, abs=0.005)
    assert across[~on_curve].max() < 0.1 and up[~on_curve].min() > 0.9


@pytest.mark.parametrize("values", [[0.0], [0.0, 0.0], [-3.0, -3.0], [np.nan, np.inf], [1, np.nan]])
def test_a_curve_without_extent_is_drawn(values):
    canvas, values = Canvas(840, 576, 17), np.array(values)
    pens = Pen(mark="dot"), Pen(dashes=(5, 5))
    _draw(canvas, [Line(str(k), values, values, pen, k > 0) for k, pen in enumerate(pens)], "", "")
    assert ink(canvas)[:50].any() and ink(canvas)[:, :95].any()


def test_the_front_round_a_disc_has_its_radius_and_ends_at_a_border():
    y, x = np.mgrid[-40:41, -40:41]
    shades = np.rint(25 + 5 * (30 - np.hypot(x, y))).clip(0, 50).astype(np.int8)
    front = _front(np.where(x < 0, -1, shades)) - 40
    assert np.linalg.norm(front, axis=2) == approx(30, abs=0.15)
    assert np.linalg.norm(front[:, 1] - front[:, 0], axis=1).sum() == approx(30 * np.pi, rel=0.02)


@pytest.mark.parametrize(("colours", "name"), [(BLUES, "Blues"), (YELLOW_TO_BLUE, "YlGnBu")])
def test_the_ramps_are_matplotlibs_and_survive_a_file(colours, name):
    shares = np.linspace(0, 1, 256)
    image = np.rint(ramp(colours, shares)).astype(np.uint8).reshape(8, 32, 3)
    read = imread(io.BytesIO(png_of(image)))[::-1].reshape(-1, 3)
    assert read == approx(colormaps[name](shares)[:, :3], abs=0.003)
