"""The warning about a coarse mesh comes where accuracy is lost, and its advice is good."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from helpers.paths import CASES
from helpers.solved_coupons import solved
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.checks.layout import warn_if_coarse
from dolfinx_structce.discretise.lay_out import lay_out
from dolfinx_structce.mesh import Planform, Region


def warned(name, *overrides):
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_if_coarse(lay_out(case.build_model(), case.model))
    return [str(warning.message) for warning in caught if warning.category is ce.Finding]


def judged(message):
    return float(re.search(r"elements of ([\d.]+) mm", message)[1])


def suggested(message):
    return float(re.search(r"Use ([\d.]+) mm", message)[1])


@pytest.mark.parametrize(
    "case",
    [
        ("dcb",),
        ("dcb", "mesh.structured=false"),
        ("dcb", "model.sublayers=2"),
        ("dcb", "model.formulation=original", "mesh.size=2"),
        ("enf",),
        ("mmb",),
        ("slb",),
    ],
    ids=" ".join,
)
def test_accurate_meshes_pass(case):
    assert warned(*case) == []


@pytest.mark.parametrize(
    "override",
    ["mesh.size=7.5", "mesh.size=10", "model.formulation=original", "laminate.layup=[0_4//0_4]"],
)
def test_inaccurate_meshes_get_a_smaller_size(override):
    (message,) = warned("dcb", override)
    assert "too coarse" in message
    assert suggested(message) < (7 if "size" in override else 5)


def test_a_stack_needs_finer_cells_and_is_judged_at_its_crack():
    # The outermost interfaces have much shorter zones, and would ask for under 1 mm.
    (message,) = warned("dcb", "model.layers=plies")
    assert "interface 1," in message
    assert 2 < suggested(message) < 3
    assert warned("dcb", "model.layers=plies", "mesh.size=2.5") == []


@pytest.mark.slow
def test_the_suggested_size_mends_the_curve():
    (message,) = warned("dcb", "mesh.size=10")
    assert solved("dcb", "mesh.size=10").growth_error > 15
    assert solved("dcb", f"mesh.size={suggested(message)}").growth_error < 6


@pytest.mark.slow
def test_the_advice_mends_a_front_across_the_fibres():
    soft = "laminate.layup=[90_12//90_12]", "specimen.width=5.2", "specimen.length=55"
    soft += "specimen.crack_length=25", "loading.displacement=7", "loading.steps=14"

    def growth_error(size):
        curve = solved("dcb", *soft, f"mesh.size={size}").curve
        opening, load = (
            curve[key][curve["displacement"] > 4.2] for key in ("displacement", "load")
        )
        EI = 10160 * 5.2 * 1.5**3 / 12
        return np.abs(load / np.sqrt(2 / 3 * (5.2 * 0.17) ** 1.5 * EI**0.5 / opening) - 1).max()

    (message,) = warned("dcb", *soft, "mesh.size=2.6")
    assert warned("dcb", *soft, f"mesh.size={suggested(message)}") == []
    assert growth_error(2.6) > 0.15 and growth_error(suggested(message)) < 0.07


def test_isotropic_arms_need_finer_cells_and_most_so_in_rows():
    metal = "materials.t300={E=70000, nu=0.3}", "mesh.size=7"
    in_rows, irregular = (warned("dcb", *metal, f"mesh.structured={s}") for s in ("true", "false"))
    assert suggested(in_rows[0]) < 3.1 < suggested(irregular[0]) < 4.5


@pytest.mark.parametrize("name", ["flange", "hat_panel", "compressed_flaw"])
def test_tapers_and_irregular_or_round_fronts_pass_with_soft_arms(name):
    assert not any("too coarse" in message for message in warned(name))


STRIP = ("specimen.width=1", "specimen.crack_length=30", "specimen.length=75")


@pytest.mark.parametrize(
    "case",
    [
        ("dcb", *STRIP, "mesh.size=15"),
        ("dcb", "laminate.layup=[0_2//0_2]", "specimen.width=3", "mesh.size=1.38"),
        ("enf", "mesh.size=7.5"),
    ],
    ids=["slender", "just over", "few to a block"],
)
def test_the_advice_is_below_the_length_and_ends_the_warning(case):
    (message,) = warned(*case)
    assert suggested(message) < judged(message)
    assert warned(*case, f"mesh.size={suggested(message)}") == []
    if "mesh.size=15" in case:
        assert judged(message) == 15


def beam(xs, ys, crack=30.0, turn=0.0):
    """The bundled DCB on the grid of these lines, turned with its fibres."""
    i, j = np.meshgrid(range(len(xs) - 1), range(len(ys) - 1), indexing="ij")
    node = np.arange(len(xs) * len(ys)).reshape(len(xs), -1)
    quads = np.stack([node[i, j], node[i + 1, j], node[i + 1, j + 1], node[i, j + 1]], -1)
    triangles = quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    points = np.array([(x, y) for x in xs for y in ys], dtype=float)
    regions = {
        "insert": Region(2, np.flatnonzero(points[triangles, 0].mean(axis=1) < crack)),
        "hinge": Region(1, np.column_stack([node[0, :-1], node[0, 1:]])),
        "far": Region(1, np.column_stack([node[-1, :-1], node[-1, 1:]])),
    }
    case = ce.load_case(CASES / "dcb.toml", [f"laminate.layup=[({turn})_12//({turn})_12]"])
    return ce.Model(
        Planform(points, triangles, regions).rotated(turn),
        case.build_laminate(),
        cracks=[ce.Crack(region="insert")] if crack else [],
        supports=[
            ce.Support(region="hinge", layer="bottom", w=0),
            ce.Support(region="hinge", layer="top", w=1),
            ce.Support(region="far", layer="bottom", u=0, v=0, w=0),
        ],
    )


def coarse_lengths(model, opening=None):
    """The lengths that the warnings name: before a run, or up to its end."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if opening is None:
            warn_if_coarse(lay_out(model, ce.ModelOptions()))
        else:
            with ce.Problem(model) as problem:
                assert (
                    problem.solve(ce.Loading(factor=opening, steps=8))["delaminated_area"][-1] > 0
                )
    return [judged(str(w.message)) for w in caught if "too coarse" in str(w.message)]


@pytest.mark.parametrize("crack", [30, 0])
def test_slender_cells_count_by_their_direction(crack):
    assert coarse_lengths(beam(range(0, 61, 10), [0, 1, 2], crack, turn=30)) == [10]
    assert coarse_lengths(beam(range(0, 61, 2), [0, 25], crack, turn=30)) == []


@pytest.mark.parametrize("crack", [30, 0])
def test_soft_arms_are_noticed_in_rows_of_any_mesh_and_with_no_crack(crack):
    model = beam(range(0, 61, 2), [0, 2, 4], crack)
    assert coarse_lengths(model) == []
    across = model.laminate.model_copy(update={"direction": (0, 1, 0)})
    assert coarse_lengths(replace(model, laminate=across)) == [2]


def test_many_fine_cells_do_not_hide_a_coarse_part_of_a_front():
    model = beam([0, 15, 30, 32, 34], [*range(0, 41, 2), 52])
    inside = model.planform.points[model.planform.triangles].mean(axis=1) < [30, 40]
    model.planform.regions["insert"] = Region(2, np.flatnonzero(inside.all(axis=1)))
    assert coarse_lengths(model) == [approx(12, 0.1)]


def test_a_front_along_wide_cells_passes_after_the_run_too():
    model = beam([0, 15, *range(30, 43, 2), 46, 50], [0, 8], turn=30)
    assert coarse_lengths(model, opening=2.2) == []


def test_a_front_that_zigzags_in_very_wide_cells_is_noticed():
    assert coarse_lengths(beam([0, 15, *range(30, 52, 3)], [0, 20]), opening=2.2)


def test_a_crack_that_runs_into_long_cells_is_noticed():
    model = beam([0, 15, 30, 32, 34, 36, 48, 60, 72], [0, 1], turn=30)
    assert coarse_lengths(model) == []
    assert coarse_lengths(model, opening=4) == [approx(12, 0.02)]


def test_the_quadrature_resolves_the_length_of_slender_cells():
    # A strip's load per width does not depend on its width, unless the points do.
    wide, narrow = (
        solved("dcb", *STRIP, f"specimen.width={width}", "mesh.size=5") for width in (5, 0.25)
    )
    assert narrow.peak / 0.25 == approx(wide.peak / 5, 0.01)
