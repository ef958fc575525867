"""How much an arm's stiffness varies by itself.

A fit's interval covers measurement error only, while a real arm wanders. Each session measures one
point twice, which shows the wander within a minute. Slower drift shows only in how before and after
differ from session to session. Differences are in log stiffness, so they are shares.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

# Until an arm's own repeats outweigh it, its scatter is taken to be that of the thesis's subjects.
ASSUMED_SCATTER = 0.07
ASSUMED_REPEATS = 2
# Until sessions have shown an arm's drift, it is taken to be that of a restless arm.
ASSUMED_WANDER = 0.15
DRIFT_SESSIONS = (4, 12)  # the fewest earlier sessions that show it, and the most that count
SHORTEST_GAP = 2 / 3  # of today's time from before to after; shorter sessions say too little


@dataclass(frozen=True)
class Drift:
    """The standard deviation of an unchanged arm's log ratio between two whole rounds."""

    deviation: float = math.sqrt(2) * ASSUMED_WANDER
    sessions: int = 0  # that it comes from; with none it is assumed
    apart_s: float = 0.0  # from one round to the other

    @classmethod
    def from_sessions(cls, earlier: Sequence[tuple[float, float]], apart_s: float) -> "Drift":
        """From earlier (log ratio, seconds apart) pairs, oldest first.

        They scatter about their own mean, so an effect that every training has is no drift.
        """
        fewest, most = DRIFT_SESSIONS
        alike = [change for change in earlier if change[1] >= SHORTEST_GAP * apart_s][-most:]
        if len(alike) < fewest:
            return cls(apart_s=apart_s)
        # Drift grows at most in proportion to the time.
        covered = statistics.fmean(1.0 if gap >= apart_s else gap / apart_s for _, gap in alike)
        return cls(statistics.stdev(ratio for ratio, _ in alike) / covered, len(alike), apart_s)


@dataclass(frozen=True)
class Scatter:
    """The standard deviation of one measurement's log stiffness, and its degrees of freedom."""

    deviation: float = ASSUMED_SCATTER
    freedom: int = ASSUMED_REPEATS
    drift: Drift | None = None  # none in a session whose release made no allowance for it

    @classmethod
    def from_repeats(cls, differences: Sequence[float], drift: Drift = Drift()) -> "Scatter":
        squares = ASSUMED_REPEATS * ASSUMED_SCATTER**2 + sum(d * d / 2 for d in differences)
        freedom = ASSUMED_REPEATS + len(differences)
        return cls(math.sqrt(squares / freedom), freedom, drift)
