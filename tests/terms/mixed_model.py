"""Print the last row of models that use every kind of support and load, on any number of ranks."""

import json

from mpi4py import MPI

import dolfinx_structce as ce
from dolfinx_structce import Load, Support

T300 = ce.Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
LAW = ce.Bilinear(GIc=0.17, GIIc=0.494, eta=1.62, tauI=15, tauII=30)
REGIONS = {
    "patch": ce.Strip(x=(0, 20)),
    "crack": ce.Strip(x=(12, 20)),
    "middle": ce.Line(start=(24, 0), end=(24, 8)),
}
PLANFORM = ce.rectangle(40, 8, 4, structured=True, regions=REGIONS).rotated(20)
PLIES = [(0.5, 45, "patch"), (1.0, 20, None), (0.5, -30, None), (0.5, 0, "patch")]
LAMINATE = ce.Laminate(
    plies=[ce.Ply(material=T300, thickness=t, angle=a, region=r) for t, a, r in PLIES],
    interfaces={3: LAW},
)
PROBES = [
    ce.Probe(name=f"{quantity}_{x}", point=(x, y), quantity=quantity)
    for quantity in ("u", "v", "w", "slope_x", "slope_y")
    for x, y in ((14, 9), (33, 16))
]
LOADS = [
    Load(crack_pressure=0.15),
    Load(region="all", pressure=0.01, constant=True),
    Load(region="middle", line_force=(1, 2, -1)),
    Load(region="right_back", force=(3, 2, 1)),
    Load(region="patch", layer=2, moment=(5, 7)),
    Load(region="back", layer="all", line_moment=0.5),
]
CLAMP = Support(region="left", type="clamped", slope_x=0.001, name="clamp")
MODELS = {
    "mirrors": {
        "supports": [
            Support(region=("right", "front"), type="symmetry", name="mirrors"),
            Support(region="left", w=0, name="rest"),
            Support(region="middle", w=0.3, name="push"),
        ]
    },
    "clamp": {"supports": [CLAMP, Support(region="right", w=-0.5, constant=True, name="prop")]},
    "lever": {
        "supports": [CLAMP],
        "lever": [
            ce.LeverPoint(region="right", layer="top", weight=-1),
            ce.LeverPoint(region="crack", layer=2, weight=0.5),
        ],
    },
}

rows = {}
for name, conditions in MODELS.items():
    cracks = [ce.Crack(region="crack")]
    model = ce.Model(PLANFORM, LAMINATE, cracks, loads=LOADS, probes=PROBES, **conditions)
    options = ce.ModelOptions(sublayers=2 if name == "clamp" else 1)
    with ce.Problem(model, options, ce.SolverOptions(tolerance=1e-7)) as problem:
        curve = problem.solve(ce.Loading(factor=[1, 0.5], steps=3))
    rows[name] = {key: curve[key][-1] for key in curve if key not in ("iterations", "lost_energy")}
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(rows))
