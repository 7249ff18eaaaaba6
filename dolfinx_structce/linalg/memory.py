"""Tell a factorisation that ran out of memory from one that met a zero pivot. Neither raises."""

from petsc4py import PETSc

from ..errors import OutOfMemory

# MUMPS's INFOG(1), which all ranks of a factor share.
_NOT_ALLOCATED, _OVER_THE_LIMIT = (-5, -7, -13), -19
_SHORT_WORKSPACE = (-8, -9, -11, -12, -14, -15, -17, -20)


def check_memory(pc: PETSc.PC, workspace: bool = True) -> None:
    """Raise if this is why the set-up failed. `workspace`: also if MUMPS's estimate ran short."""
    if pc.getType() not in ("cholesky", "lu") or pc.getFactorSolverType() != "mumps":
        return
    code = pc.getFactorMatrix().getMumpsInfog(1)
    options = "condensed_mat_mumps" if "condensed_" in pc.getOptionsPrefix() else "mat_mumps"
    if code in _NOT_ALLOCATED:
        cure = "raise mesh.size, or use more nodes (see structce check)"
    elif code == _OVER_THE_LIMIT:
        cure = f"raise its limit, solver.petsc.{options}_icntl_23 (in MB)"
    elif code in _SHORT_WORKSPACE and workspace:
        cure = f"raise its extra workspace, solver.petsc.{options}_icntl_14 (in %)"
    else:
        return
    raise OutOfMemory(f"MUMPS ran out of memory (INFOG(1) = {code}); {cure}")
