"""What the driver asks of a way to fix a step."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from ...curve import Row
from ...errors import ConvergenceError

type Attempt = Callable[[], Row]


class Control(ABC):
    """Proposes attempts and judges them. It commits nothing. All methods are collective."""

    @abstractmethod
    def attempts(self) -> Iterator[Attempt]:
        """One after another, each in the light of those before, until it has no more to offer."""

    @abstractmethod
    def accepts(self, row: Row) -> bool:
        """Whether the trial state that the last attempt found is to be committed."""

    def gives_up(self, iteration: int) -> bool:
        """Whether the running attempt is to end after this iteration."""
        return False

    def failed(self, error: ConvergenceError) -> None:
        """Learn that the last attempt found no state, and raise if that ends the run."""
        return
