"""checkpoint.npz: plain arrays and a JSON header, replaced in one step."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mpi4py import MPI

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...model.options import EDITION, ModelOptions
from ...output.folder import CHECKPOINT, replacing
from ...parallel import on_root
from ...stepping.energy_balance import Row
from ...stepping.state import State, fits, gather_state, restore_state
from ..simulation import REFINEMENT, Simulation
from .identity import Identity, edition_of

FORMAT = 1


@dataclass
class RunHistory:
    """What a run has done: its rows, its field frames, and its effort by name."""

    rows: list[Row] = field(default_factory=list)
    frames: list[tuple[int, float]] = field(default_factory=list)
    effort: dict[str, float] = field(default_factory=dict)


def resuming_options(options: ModelOptions, directory: Path, comm: MPI.Comm) -> ModelOptions:
    """The options in the edition of this folder's checkpoint, unless they name one. Collective."""

    def stored_edition() -> int | None:
        # `Checkpoint.load` says what is wrong with a file that cannot be read.
        with suppress(Exception), (directory / CHECKPOINT).open("rb") as file:
            return edition_of(_header(np.load(file, allow_pickle=False))["model"])
        return None

    edition = options.edition or on_root(comm, stored_edition)
    known = edition in range(1, EDITION + 1)
    return options.model_copy(update={"edition": edition}) if known else options


class Checkpoint:
    """The checkpoint of a simulation. Methods are collective, and only rank 0 uses the file."""

    def __init__(self, simulation: Simulation, path: Path) -> None:
        self._simulation, self._path = simulation, path
        self._comm = simulation.system.sheets.comm
        self.describe()

    def describe(self) -> None:
        """Take the model as it is now, with its mesh."""
        self._identity = Identity(self._simulation.system)

    def exists(self) -> bool:
        """Whether there is a file to load."""
        return on_root(self._comm, self._path.exists)

    def save(self, history: RunHistory) -> None:
        """Store the committed state."""
        state = gather_state(self._simulation.stepper)
        on_root(self._comm, lambda: self._write(state, history))

    def load(self) -> RunHistory:
        """Put the simulation into the stored state."""
        simulation, state = self._simulation, {}

        def read() -> tuple[list[Array], list[Row]]:
            with self._reading(), self._path.open("rb") as file:
                # Reading an array also checks its CRC.
                state.update(np.load(file, allow_pickle=False))
                self._check_format(header := _header(state))
                return _refinements(state, header)

        splits, refinements = on_root(self._comm, read)
        if adapts := simulation.system.layout.model.adapt:
            simulation.repeat(splits, refinements)
            self.describe()
        try:
            history = on_root(self._comm, lambda: self._history(state))
        except InputError:
            if adapts:  # A run that starts anew must not get the mesh of this one.
                simulation.repeat([], [])
            raise
        if simulation.stepper.rows:
            simulation.stepper.reset()
        restore_state(simulation.stepper, state, history.rows)
        if refinements and refinements[-1]["step"] == history.rows[-1]["step"]:
            simulation.stepper.count_work_from_here()
        return history

    def _write(self, state: State, history: RunHistory) -> None:
        planform, splits = self._simulation.system.layout.planform, self._simulation.splits
        header = {
            "format": FORMAT,
            "model": self._identity.values,
            "columns": list(history.rows[0]),
            "frames": [(int(step), float(time)) for step, time in history.frames],
            "effort": history.effort,
        }
        if splits:
            header |= {
                "rounds": list(map(len, splits)),
                "refinements": self._simulation.refinements,
            }
            state = state | {"split_edges": np.vstack(splits)}
        arrays = state | {
            "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
            "mesh_points": planform.points,
            "mesh_triangles": planform.triangles,
            "rows": np.array([list(row.values()) for row in history.rows], float),
        }
        with replacing(self._path, durable=True) as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except PermissionError as error:
            raise InputError(f"cannot resume from {self._path}: {error.strerror}") from None
        except Exception:  # zipfile, NumPy and json have a dozen errors for a broken file
            raise InputError(
                f"cannot resume: {self._path} is damaged, or is not a checkpoint. Put back a good "
                "copy, or start again without --resume"
            ) from None

    def _check_format(self, header: dict[str, Any]) -> None:
        if header["format"] > FORMAT:
            raise InputError(
                f"cannot resume: {self._path} has format {header['format']}, but this version of "
                f"dolfinx_structce reads format {FORMAT}; upgrade the package"
            )

    def _history(self, arrays: State) -> RunHistory:
        """Refuse the arrays unless they are of this model."""
        with self._reading():
            header, mesh = _header(arrays), (arrays["mesh_points"], arrays["mesh_triangles"])
            if changes := self._identity.changes(header["model"], *mesh):
                raise InputError(
                    f"cannot resume: the model has changed since {self._path} was written: "
                    f"{'; '.join(changes)}. Undo that, or start again without --resume"
                )
            columns = header["columns"]
            rows = [dict(zip(columns, row, strict=True)) for row in arrays["rows"].tolist()]
            if not fits(arrays, self._simulation.stepper) or rows[-1]["step"] != len(rows) - 1:
                raise ValueError("the arrays do not fit each other")
            for row in rows:
                row.update(step=int(row["step"]), iterations=int(row["iterations"]))
            frames = [(int(step), float(time)) for step, time in header["frames"]]
            return RunHistory(rows, frames, dict(header["effort"]))


def _header(arrays: State) -> dict[str, Any]:
    return dict(json.loads(arrays["header"].tobytes()))


def _refinements(arrays: State, header: dict[str, Any]) -> tuple[list[Array], list[Row]]:
    """The edges that each round has split, and the entries of the summary."""
    if "rounds" not in header:
        return [], []
    edges = arrays["split_edges"].astype(np.int64).reshape(sum(header["rounds"]), 2)
    # Adding 0 refuses what is no number, and keeps a count whole.
    refinements = [{key: each[key] + 0 for key in REFINEMENT} for each in header["refinements"]]
    return np.split(edges, np.cumsum(header["rounds"])[:-1]), refinements
