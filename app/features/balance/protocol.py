"""The rules: carry the bowl to the stone and set it down, in time and without a spill."""

from dataclasses import replace

import numpy as np

from app.control.stage import Stage
from app.engine.samples import Samples
from app.features.balance.activity import Carrying
from app.features.balance.result import BalanceRound
from app.games.activity import Aid, Reaching, Target
from app.games.rules import Asking, Rules
from app.language import to_patient

LIGHTEST_KG, HEAVIEST_KG = 1.5, 4.0
WIDEST_M, NARROWEST_M = 0.035, 0.012  # the sway that spills
CAREFUL = 1.3  # times the time of a plain reach
SET_DOWN_S = 0.3


class Balance(Rules):
    result = BalanceRound
    say = to_patient("Carry the bowl smoothly to the stone.")
    _there = 0  # samples in a row
    _tick_s = 0.0

    def activity(self, stage: Stage, goal: Target, aid: Aid, challenge: float) -> Reaching:
        self._there, self._tick_s = 0, stage.tick_s
        mass = LIGHTEST_KG + challenge * (HEAVIEST_KG - LIGHTEST_KG)
        return Carrying(stage, goal, aid, mass, WIDEST_M + challenge * (NARROWEST_M - WIDEST_M))

    def goal(self, asking: Asking) -> Target:
        goal = super().goal(asking)
        return replace(goal, seconds=CAREFUL * goal.seconds + SET_DOWN_S)

    def judge(self, samples: Samples, goal: Target) -> bool | None:
        if np.abs(samples["sway"]).max() >= 1:
            return False
        there = np.abs(samples["position"] - goal.at) <= goal.radius
        self._there = self._there + len(there) if there.all() else int(there[::-1].argmin())
        if self._there * self._tick_s >= SET_DOWN_S:
            return True
        return False if samples["clock"][-1] >= 1 else None
