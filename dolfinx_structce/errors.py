"""The errors and the warning that the package raises on purpose."""


class StructceError(Exception):
    """Base of all errors whose message is meant for the user."""


class InputError(StructceError, ValueError):
    """Bad input. The message names the key or region, and the cure."""


class ConvergenceError(StructceError):
    """No equilibrium was found. The last committed state is intact."""


class RotationLimit(ConvergenceError):
    """The part has turned too far for its rotations to be described."""


class OutputError(StructceError):
    """Results could not be written."""


class OutOfMemory(StructceError, MemoryError):
    """A factorisation did not fit, as all ranks know. The last committed state is intact."""


class Interrupted(Exception):
    """The caller asked to stop. The last committed state stands."""


class ModelWarning(UserWarning):
    """Input that is valid, but probably not what was meant."""
