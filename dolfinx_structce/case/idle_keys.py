"""Find the keys of a case that are valid, but have no effect on it."""

from collections.abc import Iterator

from ..materials.plies import EXPANSION_KEYS
from ..model.conditions import Environment
from ..model.laminate import Laminate
from ..model.layup import parse_layup
from .laminate_table import LaminateTable


def idle_laws(stack: LaminateTable) -> Iterator[tuple[str, str, str]]:
    """The key, the reason and the cure, for each block whose law has no mark to act at."""
    for index, block in enumerate(stack.blocks):
        if block.interface is not None and not parse_layup(block.layup).marks:
            yield (
                f"laminate.blocks.{index}.interface",
                "the block's lay-up has no // mark.",
                "To let the block debond from the one under it, name the law in interface_below",
            )


def idle_environment(
    environment: Environment, laminate: Laminate
) -> Iterator[tuple[str, str, str]]:
    """The same for a change of temperature or moisture at which no ply expands."""
    for cause, keys in EXPANSION_KEYS.items():
        changed = [key for key in (cause, f"{cause}_gradient") if getattr(environment, key)]
        if changed and not any(getattr(p.material, key) for p in laminate.plies for key in keys):
            yield (
                f"environment.{changed[0]}",
                "no ply expands with it.",
                f"Give a material {' and '.join(keys)}, or "
                f"{keys[0].removesuffix('11')} if it is isotropic",
            )
