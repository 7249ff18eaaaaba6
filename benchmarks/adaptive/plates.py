"""How stiff a bonded plate with no mesh given is, on the long cells that a run starts from."""

from collections.abc import Iterator

import dolfinx_structce as ce
from benchmarks.paths import CASES
from dolfinx_structce.case import Case

_SIDE, _CELLS = 400.0, 40
_LAYUPS = (
    "[(0/±45/90)_2s//(0/±45/90)_2s]",
    "[(45/0/-45/90)_5//90/-45/0/45]",
    "[0_4//0_4]",
    "[0/90/0//0/90/0]",
)
_PRESSURE: dict[str, object] = {"region": "all", "pressure": 1e-6}
_FORCE: dict[str, object] = {"region": "centre", "force": [0, 0, 0.1]}
_CONDITIONS = {
    "Hinged, pressure": ("simply_supported", _PRESSURE),
    "Clamped, pressure": ("clamped", _PRESSURE),
    "Clamped, point load": ("clamped", _FORCE),
}


def plates() -> Iterator[list[str]]:
    """The header, and for each lay-up the errors of the compliance: in rows, and irregular."""
    yield ["Lay-up", *_CONDITIONS]
    for layup in _LAYUPS:
        cells = []
        for condition in _CONDITIONS.values():
            fine = _energy(layup, *condition, size=_SIDE / _CELLS)
            found = (_energy(layup, *condition, structured=each) for each in (True, False))
            cells.append(" / ".join(f"{100 * (energy / fine - 1):+.1f}" for energy in found))
        yield [f"`{layup}`", *cells]


def _energy(layup: str, support: str, load: dict[str, object], **mesh: object) -> float:
    table = ce.load_case(CASES / "dcb.toml", [f"laminate.layup={layup}"]).understood()
    centre = {"shape": "point", "at": [_SIDE / 2] * 2}
    plate = {key: table[key] for key in ("materials", "interfaces", "laminate")} | {
        "mesh": {"length": _SIDE, "width": _SIDE, "regions": {"centre": centre}, **mesh},
        "model": {"membrane": "quadratic"} if "size" in mesh else {},
        "supports": [
            {"region": "boundary", "type": support},
            {"region": "left_front", "layer": "bottom", "u": 0, "v": 0},
            {"region": "right_front", "layer": "bottom", "v": 0},
        ],
        "loads": [load],
    }
    case = Case.from_table(plate)
    with ce.Problem(case.build_model(), case.model) as problem:
        return float(problem.solve(ce.Loading(steps=1))["strain_energy"][-1])
