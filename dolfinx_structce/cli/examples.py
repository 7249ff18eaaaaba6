"""The bundled cases."""

import sys
import tomllib
from pathlib import Path

from ..errors import InputError
from .console import say

_PACKAGE = Path(__file__).parents[1]


def listing() -> str:
    """A line for each case: its name and title."""
    cases = _cases()
    width, lines = max(map(len, cases), default=0), []
    for name, path in cases.items():
        tables = tomllib.loads(path.read_text("utf-8"))
        mesh = tables.get("mesh", {}).get("file")
        needs = f" (needs {Path(mesh).name})" if mesh else ""
        lines.append(f"{name:{width}}  {tables.get('title', '')}{needs}")
    return "\n".join(lines)


def example(name: str) -> str:
    """The text of a case. If it needs a mesh file, say so on standard error."""
    cases = _cases()
    path = cases.get(name.lower().removesuffix(".toml"))
    if path is None:
        raise InputError(f"there is no example {name!r}; the examples are {', '.join(cases)}")
    text = path.read_text("utf-8")
    if mesh := tomllib.loads(text).get("mesh", {}).get("file"):
        source = (path.parent / mesh).resolve()
        copies = filter(Path.is_file, (_PACKAGE / "meshes" / source.name, source))
        where = next(copies, f"meshes/{source.name} from the project's sources")
        say(
            f"note: this case needs the mesh file {where}. Copy it beside the case, and set "
            f'mesh.file = "{source.name}".',
            sys.stderr,
        )
    return text.removesuffix("\n")


def _cases() -> dict[str, Path]:
    installed = _PACKAGE / "examples"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "demos" / "cases"
    return dict(sorted((path.stem, path) for path in folder.glob("*.toml")))
