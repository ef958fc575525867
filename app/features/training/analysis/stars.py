"""The star game: stars lie along the path, and a hand catches those that it reaches by itself."""

import math

import numpy as np

from app.analysis.effort import Effort
from app.clinic.exercise import Exercise
from app.control.activities.mode import Mode
from app.control.paths import Path, Shape
from app.control.stage import Stage
from app.engine.samples import Samples
from app.features.training.analysis.laps import robots_help
from app.session.recorder import thinned

STARS = 12  # per lap
REACHES = 8
# The last star stands well before the lap's end, since the hand follows the target by some way.
FIRST_STAR, LAST_STAR = math.radians(25), math.radians(320)
CATCH = 0.25  # of the path's radius
LEAST_OWN_SHARE = 0.1  # of the way since the last star
EARLY, LATE = math.radians(15), math.radians(40)  # of the target's angle


def star_angles(shape: Shape) -> list[float]:
    if shape is Shape.REACH:  # one at the end of each
        return [(star + 0.5) * math.tau / REACHES for star in range(REACHES)]
    return [FIRST_STAR + star * (LAST_STAR - FIRST_STAR) / (STARS - 1) for star in range(STARS)]


class Stars:
    def __init__(self, exercise: Exercise, path: Path, stage: Stage) -> None:
        self._angles = star_angles(exercise.shape) * exercise.game
        self.places = [path.at(angle) for angle in self._angles]
        self.caught: list[bool] = []  # so far in this lap
        self._mode, self._near, self._stage = exercise.mode, CATCH * path.radius, stage
        self._effort, self._ticks = Effort(), 0

    def take(self, samples: Samples) -> bool:
        """Take samples of one lap, and return whether a star was decided."""
        if not (self.places and len(samples)):
            return False
        few, self._ticks = thinned(samples, self._stage, self._ticks), self._ticks + len(samples)
        helping = robots_help(few, self._stage) * self._mode.helps
        self._effort.add(few["position"], few["velocity"], few["hand_force"], helping)
        if (star := len(self.caught)) == len(self.places):
            return False
        past = samples["angle"][-1] % math.tau - self._angles[star]
        near = past > -EARLY and np.abs(samples["position"] - self.places[star]).min() <= self._near
        if not (near or past > LATE):
            return False
        earned = self._effort.share() >= LEAST_OWN_SHARE and self._mode is not Mode.PASSIVE
        self.caught.append(bool(near and (earned or not self._mode.helps)))
        return True

    def end_lap(self) -> tuple[bool, ...]:
        caught, self.caught = self.caught, []
        return (*caught, *[False] * (len(self.places) - len(caught)))
