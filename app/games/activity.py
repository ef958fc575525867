"""One attempt in a game: the hand goes for a goal on a light handle, and may be helped."""

import math
from abc import abstractmethod
from dataclasses import dataclass

from app.control.activities.base import Activity
from app.control.friction import (
    LIGHT_SMOOTHING_M_S,
    SMOOTHING_M_S,
    even_resistance,
    friction_at,
    lightening,
    unsticking,
)
from app.control.gains.lqr import Gains
from app.control.gains.schedule import cautious_gains
from app.control.plane import Vec, capped
from app.control.signals import Demand, Instruction, Motion
from app.control.stage import Stage

FULL_HELP = Gains(600.0, 35.0)
MOST_HELP_N = 20.0
FADE_S = 0.08
UNSTICK_M_S = 0.02
MOVED_M = 0.015
STALLED_S = 3.0  # without that movement, the robot counts as waiting for the hand


def firmest(stage: Stage) -> Gains:
    """Help may act in any direction, so it has the gains that both axes can take."""
    kp, kv = cautious_gains(FULL_HELP, stage)
    return Gains(min(kp.real, kp.imag), min(kv.real, kv.imag))


@dataclass(frozen=True)
class Target:
    at: Vec
    radius: float
    seconds: float  # allowed
    velocity: Vec = 0j

    def place(self, clock: float) -> Vec:
        return self.at + self.velocity * self.seconds * (clock if clock < 1 else 1.0)


@dataclass
class Stall:
    """This is how long the hand has stayed near one place. It runs on from one attempt to the
    next."""

    place: Vec = 0j
    seconds: float = 0.0

    def update(self, hand: Vec, dt: float) -> bool:
        self.seconds += dt
        if abs(hand - self.place) > MOVED_M:
            self.place, self.seconds = hand, 0.0
        return self.seconds > STALLED_S


@dataclass(frozen=True)
class Aid:
    share: float  # of full help
    gains: Gains  # of full help
    stall: Stall
    drag: float = 0.0  # N·s/m
    relaxed: bool = False  # the patient is asked to let the robot do it

    @property
    def strength(self) -> float:
        """Help falls off faster than its share, since a little force does most of the good."""
        return float(self.share**1.5)


class Reaching(Activity):
    """It never ends by itself: whoever watches the samples judges it, and calls `finish`."""

    def __init__(self, stage: Stage, goal: Target, aid: Aid) -> None:
        self._stage, self._dt, self._goal, self._drag = stage, stage.tick_s, goal, aid.drag
        self._kp, self._kv = aid.gains.kp * aid.strength, aid.gains.kv * math.sqrt(aid.strength)
        self._stall = Stall(aid.stall.place, aid.stall.seconds)
        self._instruction = Instruction.RELAX if aid.relaxed else Instruction.FOLLOW
        self._time = 0.0  # on the attempt's clock
        self._over = False
        self._start = self._inherited = self._helped = self._load = self._sway = 0j

    def begin(self, motion: Motion, force: Vec) -> None:
        self._start = motion.position
        self._inherited = force - self._handle(motion, 0j)

    def finish(self) -> None:
        self._over = True

    @abstractmethod
    def _help(self, motion: Motion, target: Vec) -> Vec:
        """Return the help for this tick, and move the clock on."""

    def step(self, motion: Motion) -> Demand:
        hand, keep = motion.position, 1 - self._dt / FADE_S
        self._inherited *= keep
        if self._over:
            target, velocity, clock = hand, 0j, math.nan
            self._helped, self._load, self._sway = keep * self._helped, keep * self._load, 0j
        else:
            clock = self._time / self._goal.seconds
            target, velocity = self._goal.place(clock), self._goal.velocity
            self._helped = capped(self._help(motion, target), MOST_HELP_N)
        force = self._handle(motion, target - hand) + self._helped + self._load + self._inherited
        return Demand(
            self._instruction,
            force,
            target,
            velocity,
            complex(self._kp, self._kp),
            self._stall.update(hand, self._dt),
            math.nan,
            math.nan,
            clock,
            self._helped,
            self._sway,
        )

    def _handle(self, motion: Motion, gap: Vec) -> Vec:
        """Return the force that makes the handle light, or evenly heavy, and easy to start across
        `gap`. It moves nothing by itself."""
        stage, towards = self._stage, capped(gap, UNSTICK_M_S)
        if self._drag:
            force, smoothing = even_resistance(stage, motion, self._drag), SMOOTHING_M_S
        else:
            force, smoothing = lightening(stage, motion), LIGHT_SMOOTHING_M_S
        return force + unsticking(friction_at(stage, motion), motion.velocity, towards, smoothing)
