"""Draw the pictures of the README and the guides: python docs/figures/make.py"""

import re
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from PIL import Image

import dolfinx_structce as ce
from dolfinx_structce.analytical import analytical_curve
from dolfinx_structce.case import Case

HERE = Path(__file__).parent
CASES = HERE.parents[1] / "demos" / "cases"
BLUE, RED, ORANGE = "#1764ab", "#c1121f", "#f59e0b"


def solved(path: Path) -> ce.Problem:
    case = ce.load_case(path)
    problem = ce.Problem(case.build_model(), case.model, case.solver)
    problem.solve(case.loading)
    return problem


def draw_curve(axes: Axes, problem: ce.Problem, label: str | None = None) -> None:
    axes.plot(problem.curve["displacement"], problem.curve["load"], color=BLUE, label=label)
    axes.set(xlabel="opening (mm)", ylabel="load (N)", xlim=0, ylim=0)
    axes.spines[["top", "right"]].set_visible(False)


def draw_front(axes: Axes, problem: ce.Problem) -> None:
    """The spent share of the toughness, with the mesh, and the front where it is a half."""
    points, planform = problem.interface_points(), problem.model.planform
    x, y, spent = *points["x"].T[:2], points["spent"]
    axes.tricontourf(x, y, spent, [-1, 0.5, 2], colors=["#eef4fb", "#9cc3e6"])
    cracked = planform.triangles[planform.region(problem.model.cracks[0].region).entities]
    axes.tripcolor(*planform.points.T, cracked, [0] * len(cracked), cmap="Greys", clim=(-1, 3))
    axes.triplot(*planform.points.T, planform.triangles, color="k", lw=0.3, alpha=0.4)
    axes.tricontour(x, y, spent, [0.5], colors=RED, linewidths=1.5)
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    axes.margins(0)


def readme() -> None:
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(10, 3.4), width_ratios=(2, 3), layout="constrained"
    )
    problem = solved(CASES / "dcb.toml")
    theory = analytical_curve(ce.load_case(CASES / "dcb.toml").specimen, problem.model.laminate)
    opening = problem.curve["displacement"]
    draw_curve(left, problem, "5 mm elements")
    left.plot(opening, theory.load_at(opening), "k--", lw=1, label="corrected beam theory")
    left.legend(loc="lower right", frameon=False)
    left.set_title("Double cantilever beam")

    draw_front(right, solved(CASES / "reinforced_dcb.toml"))
    for y in (0, 45):
        right.add_patch(Rectangle((45, y), 65, 15, color=ORANGE, alpha=0.25, lw=0))
        right.text(82, y + 7.5, "reinforcing strip", ha="center", va="center")
    for x, label in ((17.5, "pre-crack"), (44, "grown"), (82, "intact")):
        right.text(x, 32.5, label, ha="center", va="center")
    right.set_title("A reinforced one: the front curves through the elements")
    figure.savefig(HERE / "readme.png", dpi=110)


def hat_panel() -> None:
    case = ce.load_case(CASES / "hat_panel.toml")
    with tempfile.TemporaryDirectory() as folder:
        problem = ce.Problem(case.build_model(), case.model, case.solver)
        problem.solve(case.loading, folder, ce.OutputOptions(frames=1))
        shutil.copy(Path(folder, "deformed.png"), HERE / "hat_panel.png")


def adaptive() -> None:
    table = ce.load_case(CASES / "compressed_flaw.toml").understood()
    del table["mesh"]["size"], table["mesh"]["regions"]["flaw"]["size"]
    case = Case.from_table(table)
    with tempfile.TemporaryDirectory() as folder:
        problem = ce.Problem(case.build_model(), case.model, case.solver)
        problem.solve(case.loading, folder, ce.OutputOptions(frames=0))
        picture = Image.open(Path(folder, "interface_1.png")).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(HERE / "adaptive.png", optimize=True)


def tutorial() -> None:
    page = (HERE.parent / "tutorial.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "corner.toml")
        case.write_text(re.findall(r"(?s)```toml\n(.*?)```", page)[0], encoding="utf-8")
        problem = solved(case)
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.4), layout="constrained")
    draw_curve(left, problem)
    draw_front(right, problem)
    right.text(8, 8, "insert", ha="center", va="center")
    right.text(29, 29, "intact", ha="center", va="center")
    figure.savefig(HERE / "tutorial.png", dpi=110)


if __name__ == "__main__":
    readme()
    hat_panel()
    adaptive()
    tutorial()
