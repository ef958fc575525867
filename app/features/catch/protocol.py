"""The rules: a fish surfaces, crosses the field and dives. Meet it on its way."""

import math
from dataclasses import replace

import numpy as np

from app.control.stage import Stage
from app.features.catch.activity import Meeting
from app.features.catch.result import CatchRound
from app.games.activity import Aid, Reaching, Target
from app.games.rules import CANDIDATES, Asking, Rules
from app.language import to_patient

TO_SEE_S = 0.3
FASTEST_FISH_M_S = 0.15


class Catch(Rules):
    result = CatchRound
    say = to_patient("Meet the fish with your net.")

    def activity(self, stage: Stage, goal: Target, aid: Aid, challenge: float) -> Reaching:
        return Meeting(stage, goal, aid)

    def goal(self, asking: Asking) -> Target:
        """Its way keeps clear of the hand, so that lying in wait catches nothing."""
        rng, far = self._rng, np.full(CANDIDATES, 0.95)
        angles = rng.uniform(0, math.tau, CANDIDATES)
        turns = rng.uniform(1.1, 2.0, CANDIDATES) * rng.choice([-1, 1], CANDIDATES)
        starts, ends = self.field.at(angles, far), self.field.at(angles + turns, far)
        nearest = ((asking.hand - starts) / (ends - starts)).real.clip(0, 1)
        middles = (starts + ends) / 2
        chosen = self._choice(middles, asking, starts + nearest * (ends - starts))
        start, way = complex(starts[chosen]), complex(ends[chosen] - starts[chosen])
        goal = self._goal_at(complex(middles[chosen]), asking)
        seconds = max(goal.seconds + TO_SEE_S, abs(way) / FASTEST_FISH_M_S)
        return replace(goal, at=start, seconds=seconds, velocity=way / seconds)
