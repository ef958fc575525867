"""A patient's goals, rated by goal attainment scaling."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from app.language import phrase

LEVELS = {
    -2: phrase("much less than expected"),
    -1: phrase("less than expected"),
    0: phrase("as expected"),
    1: phrase("more than expected"),
    2: phrase("much more than expected"),
}
GRADES = {1: phrase("a little"), 2: phrase("moderately"), 3: phrase("very")}
STARTS = (-1, -2)  # the second where things could not be worse
ALIKE = 0.3  # the correlation between goals that the scale assumes


@dataclass(frozen=True)
class Goal:
    text: str  # the outcome that is expected
    importance: int = 2
    difficulty: int = 2
    start: int = STARTS[0]
    level: int | None = None  # not rated yet

    @property
    def weight(self) -> int:
        return self.importance * self.difficulty


def t_score(levels: Sequence[int], weights: Sequence[int]) -> float:
    """Return the T-score: 50 where goals turn out as expected, with a standard deviation of 10."""
    spread = math.sqrt((1 - ALIKE) * sum(w * w for w in weights) + ALIKE * sum(weights) ** 2)
    return 50 + 10 * sum(w * x for w, x in zip(weights, levels, strict=True)) / spread


def attainment(goals: Sequence[Goal]) -> tuple[float, float] | None:
    """Return the T-scores at the start and now, over the goals that have been rated."""
    if not (
        rated := [(goal.start, goal.level, goal.weight) for goal in goals if goal.level is not None]
    ):
        return None
    starts, levels, weights = zip(*rated, strict=True)
    return t_score(starts, weights), t_score(levels, weights)
