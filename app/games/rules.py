"""What makes one game differ from another."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from app.analysis.recording import Plane
from app.clinic.arm_history import ArmHistory
from app.clinic.prescription import Prescription
from app.clinic.programme import Step
from app.clinic.therapy import Therapy
from app.control.plane import Vec
from app.control.stage import Stage
from app.engine.samples import Samples
from app.games.activity import Aid, Reaching, Target
from app.games.challenge import Challenge, pace_at
from app.games.field import Field
from app.games.rounds import Round
from app.games.scene import Uncovered

SLOWEST_M_S, FASTEST_M_S = 0.04, 0.3  # mean speeds that a reach may be asked for
MOST_SPARE_S, LEAST_SPARE_S = 0.4, 0.1  # for getting under way, at the lowest and highest pace
SMALLEST_M = 0.004  # of a target's radius
LARGE = 1.4
CANDIDATES = 48


@dataclass(frozen=True)
class Asking:
    """This is what the next attempt is fitted to."""

    hand: Vec
    challenge: Challenge
    speed: float  # the therapist's factor
    side: int  # where the target should be: -1 on the left, 1 on the right, 0 anywhere

    def pace(self, place: Vec) -> float:
        return pace_at(self.challenge.towards(place - self.hand))

    def seconds(self, place: Vec) -> float:
        pace = self.pace(place)
        speed = self.speed * SLOWEST_M_S * (FASTEST_M_S / SLOWEST_M_S) ** pace
        spare_s = MOST_SPARE_S + pace * (LEAST_SPARE_S - MOST_SPARE_S)
        return spare_s + abs(place - self.hand) / min(float(speed), FASTEST_M_S)


class Rules(ABC):
    result: type[Round]
    say: str
    pause_s = 0.3  # after each attempt

    def __init__(self, field: Field, rng: np.random.Generator, large: bool) -> None:
        self.field, self._rng, self._large = field, rng, large

    @staticmethod
    def field_for(asked: Prescription, step: Step, history: ArmHistory, stage: Stage) -> Field:
        return Field.within(Therapy.of(asked).circle_in(step), history)

    @abstractmethod
    def activity(self, stage: Stage, goal: Target, aid: Aid, challenge: float) -> Reaching: ...

    def goal(self, asking: Asking) -> Target:
        """Return a place to reach for. Places spread towards the edge as the challenge grows."""
        angles = self._rng.uniform(0, math.tau, CANDIDATES)
        far = self._rng.uniform(0.55, 1, CANDIDATES) * min(0.8 + 0.4 * asking.challenge.mean, 1)
        places = self.field.at(angles, far)
        return self._goal_at(complex(places[self._choice(places, asking)]), asking)

    def judge(self, samples: Samples, goal: Target) -> bool | None:
        """Take each batch of an attempt in turn, and return whether it hit, or None while it is
        open."""
        if (np.abs(samples["position"] - samples["target"]) <= goal.radius).any():
            return True
        return False if samples["clock"][-1] >= 1 else None

    def uncovered(self, samples: Samples) -> Uncovered:
        """Take every batch of the game, and return what the hand has uncovered."""
        return Uncovered()

    def _choice(self, places: Plane, asking: Asking, fit: Plane | None = None) -> int:
        """Return the first that is a fair reach away and on the right side, or else the nearest to
        it."""
        away = np.abs((places if fit is None else fit) - asking.hand) / self.field.size
        misfit = (0.75 - away).clip(0) + (away - 1.4).clip(0)
        return int(np.argmin(misfit + 0.2 * ((places - self.field.centre).real * asking.side < 0)))

    def _goal_at(self, place: Vec, asking: Asking) -> Target:
        radius = (
            self.field.size * (0.18 - 0.06 * asking.pace(place)) * (LARGE if self._large else 1)
        )
        return Target(place, max(radius, SMALLEST_M), asking.seconds(place))
