"""Help for free wiping: a push towards the mist, only while the hand is too slow."""

from app.control.plane import Vec, capped, clamped
from app.control.signals import Motion
from app.control.stage import Stage
from app.games.activity import MOST_HELP_N, Aid, Reaching, Target

FIRST_TRY_S = 0.6
GROWTH_N_S = 12.0
SLOWEST_M_S, MOST_M_S = 0.02, 0.07
SPARE = 1.15
NEAR_M = 0.01


class Wiping(Reaching):
    def __init__(self, stage: Stage, goal: Target, aid: Aid) -> None:
        super().__init__(stage, goal, aid)
        self._most, self._relaxed = MOST_HELP_N * aid.strength, aid.relaxed
        self._push = 0.0

    def _help(self, motion: Motion, target: Vec) -> Vec:
        self._time += self._dt
        # A hand that is fast enough to be in time is left alone, whichever way it goes.
        gap, left_s = target - motion.position, max(self._goal.seconds - self._time, self._dt)
        wanted = clamped(SPARE * abs(gap) / left_s, SLOWEST_M_S, MOST_M_S)
        lacking = wanted - abs(motion.velocity)
        if self._time > FIRST_TRY_S or self._relaxed:
            grown = self._push + GROWTH_N_S * lacking / wanted * self._dt
            self._push = clamped(grown, 0.0, self._most)
        push = max(self._push + self._kv * min(lacking, 0.0), 0.0)
        return push * capped(gap / NEAR_M, 1.0)
