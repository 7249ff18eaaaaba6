"""What all of Matplotlib's pictures share."""

import io
import textwrap
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Over the user's own: titles and names are neither TeX nor formulas, and axes are placed by hand.
_SETTINGS: dict[Any, bool] = {
    "text.usetex": False,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}


def png(draw: Callable[[], "Figure"]) -> bytes:
    """The file of the figure that `draw` makes. Matplotlib reads its settings as a text is made."""
    from matplotlib import rc_context
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    buffer = io.BytesIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in any script will do
        FigureCanvasAgg(draw()).print_png(buffer, pil_kwargs={"compress_level": 2})
    return buffer.getvalue()


def strokes(segments: Array) -> Array:
    """x and y of one line that is broken between the segments (n, 2, 2)."""
    return np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T


def short_title(title: str) -> str:
    """What fits above a picture."""
    return textwrap.shorten(title, 100, placeholder=" …") if len(title) > 100 else title
