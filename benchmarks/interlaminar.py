"""Interlaminar stresses against elasticity: Pagano's strip, and Lekhnitskii's curved beam.

python -m benchmarks.interlaminar
"""

import csv
from dataclasses import replace
from typing import Any

from mpi4py import MPI

import numpy as np

import dolfinx_structce as ce
from dolfinx_structce.arrays import Array
from dolfinx_structce.mesh.planform import Region

from .paths import DATA

PAGANO = ce.Orthotropic(E11=250e3, E22=10e3, nu12=0.25, nu23=0.25, G12=5e3, G23=2e3)
PLIES, LOAD = 12, 1e-3


def table(name: str) -> list[dict[str, str]]:
    """The rows of a file of reference values."""
    return list(csv.DictReader((DATA / name).read_text().splitlines()))


def profiles(problem: ce.Problem) -> tuple[Array, Array]:
    """The centres of the bottom shell's cells, and the stresses above each ply there.

    They are (triangles, 3) and (triangles, plies, 3), for a laminate with no dropped ply.
    """
    mesh, tags = problem.mesh, problem.layer_tags
    cells = problem.mesh.topology.index_map(2).size_local
    centres = mesh.geometry.x[mesh.geometry.dofmaps[0]].mean(axis=1)
    triangles = len(problem.model.planform.triangles)
    # On one rank, the cells were given layer by layer, each in the planform's order.
    order = np.argsort(mesh.topology.original_cell_index).reshape(-1, triangles)
    assert cells == order.size == len(tags.values)
    plies = range(1, len(problem.model.laminate.plies) + 1)
    fields = [problem.ply_function("interlaminar", ply).x.array.reshape(-1, 3) for ply in plies]
    return centres[order[0]], np.stack([values[order].sum(axis=0) for values in fields], axis=1)


def strip(
    layup: str, span: float, cells: int, structured: bool = True, **options: Any
) -> ce.Problem:
    """In plane strain, 1 mm thick, four cells wide, and pulled up by LOAD sin(π x / span)."""
    size = span / cells
    flat = ce.rectangle(span, 4 * size, size, structured)
    x = flat.points[flat.triangles, 0].mean(axis=1)
    band = (6 * x / size).astype(int)
    bands = {f"band{k}": Region(2, np.flatnonzero(band == k)) for k in np.unique(band)}
    angles = np.repeat([float(a) for a in layup.split("/")], PLIES // len(layup.split("/")))
    model = ce.Model(
        replace(flat, regions=flat.regions | bands),
        ce.Laminate(
            plies=tuple(ce.Ply(material=PAGANO, thickness=1 / PLIES, angle=a) for a in angles)
        ),
        supports=[
            ce.Support(region=("left", "right"), w=0),
            ce.Support(region="left_front", u=0),
            ce.Support(region=("front", "back"), type="symmetry"),
        ],
        loads=[
            ce.Load(region=name, pressure=-LOAD * np.sin(np.pi * x[r.entities].mean() / span))
            for name, r in bands.items()
        ],
    )
    problem = ce.Problem(model, ce.ModelOptions(**options), comm=MPI.COMM_SELF)
    problem.attempt(1.0)
    return problem


def strip_errors(layup: str, span: int, cells: int, **options: Any) -> tuple[float, float, float]:
    """Over the peak: the shear's largest and RMS errors, then the peel stress's largest."""
    centres, stresses = profiles(strip(layup, span, cells, **options))
    rows = table("pagano_strip.csv")
    rows = [r for r in rows if (r["layup_bottom_to_top"], r["S"]) == (layup, str(span))][1:]
    shear, peel = (np.array([float(r[key]) for r in rows]) for key in ("txz_over_qS", "sz_over_q"))
    phase, stresses = np.pi * centres[:, :1] / span, stresses / LOAD
    misfit = np.hypot(stresses[..., 1] / span - np.cos(phase) * shear, stresses[..., 2] / span)
    misfit = misfit.max(axis=1) / shear.max()
    peel_misfit = np.abs(stresses[..., 0] - np.sin(phase) * peel).max()
    return misfit.max(), np.sqrt((misfit**2).mean()), peel_misfit


def bend(
    thickness: float, kappa: float, structured: bool = True, law: Any = None, **options: Any
) -> ce.Problem:
    """Of 24 plies, with an inner radius of 6.4 mm, opened in plane strain by 1 N mm / mm.

    `kappa` is the root of the hoop modulus over the radial one.
    """
    E = 140e3
    material = ce.Orthotropic(E11=E, E22=E / kappa**2, nu12=0, nu23=0, G12=5e3, G23=4e3)
    part = ce.Bend(leg=12, width=4, inner_radius=6.4, thickness=thickness)
    model = ce.Model(
        ce.planform_from_part(part, size=2, structured=structured),
        ce.Laminate.from_layup("[0_24]", material, thickness / 24, law),
        supports=[
            ce.Support(region="left", type="clamped"),
            ce.Support(region=("front", "back"), type="symmetry"),
        ],
        loads=[ce.Load(region="right", line_moment=-1.0)],
    )
    return ce.Problem(model, ce.ModelOptions(**options), comm=MPI.COMM_SELF)


def bend_peel(problem: ce.Problem) -> tuple[float, float, float]:
    """The least and the largest peak within 20° of the apex, and the radius of the mean one."""
    problem.attempt(1.0)
    centres, stresses = profiles(problem)
    peel = stresses[np.abs(centres[:, 0]) < np.tan(np.radians(20)) * centres[:, 2], :, 0]
    radius = 6.4 + (peel.mean(axis=0).argmax() + 1) * problem.model.laminate.thickness / 24
    return peel.max(axis=1).min(), peel.max(), radius


def main() -> None:
    """Print the tables of docs/verification/interlaminar.md."""
    for layup in ("0", "0/90", "0/90/0"):
        for span in (20, 100):
            variants: list[dict[str, Any]] = [
                {},
                {"structured": False},
                {"structured": False, "membrane": "quadratic"},
                {"sublayers": 3},
            ]
            errors = [strip_errors(layup, span, 30, **variant) for variant in variants]
            shear = " | ".join(f"{100 * e[0]:.1f} ({100 * e[1]:.1f})" for e in errors)
            print(f"| [{layup}] | {span} | {shear} | {100 * errors[0][2]:.1f} |")
    counts = 20, 24, 27, 30, 33, 36, 45, 60
    worst = [100 * strip_errors("0/90", 100, cells, structured=False)[0] for cells in counts]
    print(f"\nOn irregular meshes of {counts} elements: {min(worst):.1f} to {max(worst):.1f} %\n")
    for row in table("curved_beam.csv"):
        t, kappa, exact = (float(row[k]) for k in ("t", "kappa", "max_sigma_r_per_unit_CBS"))
        problems = bend(t, kappa), bend(t, kappa, structured=False), bend(t, kappa, sublayers=4)
        found = [bend_peel(problem) for problem in problems]
        ratios = " | ".join(f"{low / exact:.3f} to {high / exact:.3f}" for low, high, _ in found)
        radii = f"{found[0][2]:.2f} ({float(row['r_at_max']):.2f})"
        print(f"| {t:g} | {kappa:.2f} | {exact:.4f} | {ratios} | {radii} |")


if __name__ == "__main__":
    main()
