"""What each condition does in one stage of a loading.

A condition *starts* in a stage that it lists, unless it also acted in the stage before. It is then
scaled by that stage's load factor, or applied at once if it is constant. After that it is *kept*,
until a stage that it does not list *releases* it on the way to that stage's first target.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .conditions import Environment, LeverPoint, Load, Support
from .model import Model

type Condition = Support | Load | LeverPoint | Environment


class Levels(NamedTuple):
    """The factors on what is kept, is being released, starts as a constant, and starts scaled."""

    kept: float = 0.0
    fading: float = 0.0
    ramp: float = 0.0
    factor: float = 0.0


class StageEnd(NamedTuple):
    """A stage's last step and load factor, and the share that it has left to release."""

    step: int
    factor: float
    unreleased: float


@dataclass(frozen=True)
class Schedule:
    """The stage of a model that follows these `ends`. A model without stages has just one."""

    model: Model
    ends: tuple[StageEnd, ...] = ()

    @classmethod
    def of_each_stage(cls, model: Model) -> list[Self]:
        """For questions that do not depend on how far the earlier stages got."""
        ends = [StageEnd(0, stage.path[-1], 0.0) for stage in model.stages]
        return [cls(model, tuple(ends[:index])) for index in range(len(ends) or 1)]

    @property
    def index(self) -> int:
        return len(self.ends)

    @property
    def is_last(self) -> bool:
        return self.index + 1 >= len(self.model.stages)

    @property
    def first_step(self) -> int:
        """That of the stage's state at load factor 0."""
        return self.ends[-1].step + 1 if self.ends else 0

    @property
    def label(self) -> str:
        """Words that name the stage at the end of a phrase, if there are stages."""
        return f" in stage {self.model.stages[self.index].name!r}" if self.model.stages else ""

    @property
    def key(self) -> str:
        """That of its table in a case."""
        return f"stages.{self.index}" if self.model.stages else "loading"

    @property
    def release_factor(self) -> float:
        """The load factor at which all that fades has gone."""
        return self.model.stages[self.index].path[0] if self.ends else np.inf

    @property
    def conditions(self) -> list[Condition]:
        """All of the model's, whether they act or not."""
        model = self.model
        return [*model.supports, *model.lever, *model.loads, model.environment]

    def stage(self, index: int) -> Self:
        """An earlier one."""
        return replace(self, ends=self.ends[:index])

    def acts(self, item: Condition) -> bool:
        """Whether it lists this stage."""
        return item.stages is None or self.model.stages[self.index].name in item.stages

    def starts(self, item: Condition) -> bool:
        """Whether it starts here. A specimen's fixture does wherever it gets a displacement."""
        stages, is_fixture = self.model.stages, isinstance(item, Support | LeverPoint)
        travels = any(stage.displacement is not None for stage in stages)
        if travels and is_fixture and item.stages is None and not _is_constant(item):
            return stages[self.index].displacement is not None
        return self.acts(item) and not (self.ends and self.stage(self.index - 1).acts(item))

    def scales(self, item: Condition) -> bool:
        """Whether the load factor scales it."""
        return self.starts(item) and not _is_constant(item)

    def releases(self, item: Condition) -> bool:
        """Whether it acted in the stage before, and no longer does."""
        return bool(self.ends) and self.stage(self.index - 1).acts(item) and not self.acts(item)

    @property
    def releases_any(self) -> bool:
        """Whether it releases a condition of any kind."""
        return any(map(self.releases, self.conditions))

    @property
    def lets_go(self) -> bool:
        """Whether it releases a support or the lever, or goes on with an unfinished release."""
        held: list[Condition] = [*self.model.supports, *self.model.lever]
        unfinished = (
            bool(self.ends and self.ends[-1].unreleased) and self.stage(self.index - 1).lets_go
        )
        return unfinished or any(map(self.releases, held))

    def shares(self, item: Load | Environment) -> Levels:
        """Its multiple of each of the `Levels`."""
        reached = 0.0
        if self.ends:
            end, earlier = self.ends[-1], self.stage(self.index - 1).shares(item)
            reached = float(np.dot(earlier, Levels(1.0, end.unreleased, 1.0, end.factor)))
        starts, scales = self.starts(item), self.scales(item)
        kept = reached if self.acts(item) and not starts else 0.0
        return Levels(kept, reached - kept, float(starts and not scales), float(scales))

    def level_of_added(self, levels: Levels) -> float:
        """The factor on what a program has added, which is constant from the first stage on."""
        return levels.kept if self.ends else levels.ramp

    def supports(self) -> dict[int, Support]:
        """Those that act, by their index in the model."""
        return {k: item for k, item in enumerate(self.model.supports) if self.acts(item)}

    def lever(self) -> list[LeverPoint]:
        """Its points, if it acts."""
        return [point for point in self.model.lever if self.acts(point)]

    def keeps_first_supports(self) -> bool:
        """Whether every stage so far has had the same supports."""
        return all(self.stage(k).supports() == self.supports() for k in range(self.index))


def _is_constant(item: Condition) -> bool:
    return not isinstance(item, LeverPoint) and item.constant
