"""The rules: reach each apple before it falls."""

from app.control.stage import Stage
from app.features.gather.result import GatherRound
from app.games.activity import Aid, Reaching, Target
from app.games.rules import Rules
from app.games.slot import Slot
from app.language import to_patient


class Gather(Rules):
    result = GatherRound
    say = to_patient("Reach for the apple.")

    def activity(self, stage: Stage, goal: Target, aid: Aid, challenge: float) -> Reaching:
        return Slot(stage, goal, aid)
