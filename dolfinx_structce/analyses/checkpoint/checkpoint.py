"""Store a simulation in checkpoint.npz, which is replaced in one step, and take it up again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mpi4py import MPI

import numpy as np

from ...discretise.resolved import Resolved
from ...errors import InputError
from ...model.options import EDITION, ModelOptions
from ...model.schedule import Schedule
from ...output.folder import CHECKPOINT, replacing
from ...parallel import on_root
from ...system.state import State, gathered, scattered
from ...terms.point_history import named_history
from ..simulation import Simulation
from .formats import FORMAT, Contents, RunHistory, from_arrays, header_of, to_arrays
from .identity import Identity, edition_of


def resuming_options(options: ModelOptions, directory: Path, comm: MPI.Comm) -> ModelOptions:
    """The options in the edition of this folder's checkpoint, unless they name one. Collective."""

    def stored_edition() -> int | None:
        # `Checkpoint.load` says what is wrong with a file that cannot be read.
        with suppress(Exception), (directory / CHECKPOINT).open("rb") as file:
            return edition_of(header_of(np.load(file, allow_pickle=False))["model"])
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
        self._identity = Identity(self._simulation.system, self._simulation.options)

    def exists(self) -> bool:
        """Whether there is a file to load."""
        return on_root(self._comm, self._path.exists)

    def save(self, history: RunHistory) -> None:
        """Store the committed state."""
        system = self._simulation.system
        state = gathered(system.sheets, system.state())
        on_root(self._comm, lambda: self._write(state, history))

    def load(self) -> RunHistory:
        """Put the simulation into the stored state."""
        simulation, comm, read = self._simulation, self._comm, []
        on_root(comm, lambda: read.append(self._read()))
        splits, refinements, is_format_1 = on_root(
            comm, lambda: (read[0].splits, read[0].refinements, read[0].layout is None)
        )
        if simulation.stepper.rows or simulation.refinements:
            simulation.restart()
        try:
            simulation.repeat([*simulation.splits * is_format_1, *splits], refinements)
            self.describe()
            if stored := on_root(comm, lambda: self._other_layout(read[0])):
                simulation.lay_out_as(stored)
                self.describe()
            history = on_root(comm, lambda: self._checked(read[0]))
        except InputError:
            simulation.restart()  # a run that starts anew must not get the mesh of this one
            raise
        system, stepper = simulation.system, simulation.stepper
        state = scattered(system.sheets, read[0].state if read else None)
        if is_format_1:
            for name in ("u", "previous"):
                motion = system.without_pivots(state.values(system.sheets, name))
                state.nodal[name] = motion[
                    system.sheets.dofs[system.sheets.cell[tuple(state.cells.T)]]
                ]
        stepper.restore(state, history.rows)
        if refinements and refinements[-1]["step"] == history.rows[-1]["step"]:
            stepper.count_work_from_here()
        return history

    def _write(self, state: State | None, history: RunHistory) -> None:
        assert state is not None
        simulation, layout = self._simulation, self._simulation.system.layout
        contents = Contents(
            self._identity.values,
            (layout.planform.points, layout.planform.triangles),
            simulation.splits,
            simulation.refinements,
            layout.resolved(state.pairs[:, :2]),
            state,
            history,
            self._releases(len(state.ends)),
        )
        with replacing(self._path, durable=True) as file:
            np.savez(file, **to_arrays(contents))  # type: ignore[arg-type]

    def _releases(self, index: int) -> list[float]:
        """Of the stages up to this one. 0 stands for one that releases nothing."""
        stages = Schedule.of_each_stage(self._simulation.system.layout.model)[: index + 1]
        return [each.release_factor if each.releases_any else 0.0 for each in stages]

    def _read(self) -> Contents:
        with self._reading(), self._path.open("rb") as file:
            arrays = dict(np.load(file, allow_pickle=False))  # this also checks each array's CRC
            if (version := header_of(arrays)["format"]) > FORMAT:
                raise InputError(
                    f"cannot resume: {self._path} has format {version}, but this version of "
                    f"dolfinx_structce reads format {FORMAT}; upgrade the package"
                )
            return from_arrays(arrays)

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

    def _other_layout(self, contents: Contents) -> Resolved | None:
        """Refuse another model. Gives the stored layout, unless today's rules choose the same."""
        with self._reading():
            changes = self._identity.changes(contents.model, *contents.mesh)
            reached = len(contents.state.ends)
            if not changes and contents.releases not in ([], self._releases(reached)):
                changes = ["a stage that has released something has another first target"]
            if changes:
                raise InputError(
                    f"cannot resume: the model has changed since {self._path} was written: "
                    f"{'; '.join(changes)}. Undo that, or start again without --resume"
                )
            if contents.layout is None:
                return None
            now = self._simulation.system.layout.resolved(contents.layout.subdivisions[:, :2])
            return None if now.agrees_with(contents.layout) else contents.layout

    def _checked(self, contents: Contents) -> RunHistory:
        """Refuse arrays that do not agree with each other, or with the model's cells."""
        system, state, rows = self._simulation.system, contents.state, contents.history.rows
        stack, cells, pairs = system.layout.stack, state.cells, state.pairs
        present = (stack.thickness[stack.zone] > 0).T
        with self._reading():
            if not (
                cells.dtype.kind == pairs.dtype.kind == "i"
                and np.array_equal(cells[np.lexsort(cells.T[::-1])], np.argwhere(present))
                and {"u", "previous"} <= state.nodal.keys()
                and {a.shape for a in state.nodal.values()}
                == {(len(cells), system.sheets.dofs.shape[1])}
                and (pairs >= 0).all()
                and (present[pairs[:, 0], pairs[:, 1]] & (pairs[:, 3] > 0)).all()
                and state.history.keys() == named_history(system.interfaces).keys()
                and {a.shape for a in state.history.values()} == {(pairs[:, 3].sum(),)}
                and all(
                    np.isfinite(a).all() for a in (*state.nodal.values(), *state.history.values())
                )
                and rows[-1]["step"] == len(rows) - 1
            ):
                raise ValueError("the arrays do not fit each other")
        return contents.history
