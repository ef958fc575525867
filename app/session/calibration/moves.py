"""Moves an empty handle, and records it."""

import math

import numpy as np

from app.analysis.recording import Plane, Recording
from app.analysis.resample import evenly
from app.control.activities.base import Activity
from app.control.activities.shake import Shake, Wave
from app.control.activities.traverse import Traverse
from app.control.plane import Vec
from app.control.safety.guard import SET_UP_LIMITS
from app.errors import ArmloopError
from app.language import phrase
from app.session.recorder import as_stored
from app.session.runner import ActivityRunner

HELD = phrase(
    "Something holds the handle. Let go of it, remove any spring, and see that it runs freely."
)
LONGEST_GAP_S = 0.02


class Moves:
    """Each method blocks. `seconds` is about how long all the work takes, for the progress bar."""

    def __init__(self, runner: ActivityRunner) -> None:
        self.runner = runner
        self.seconds = math.inf
        self.rng = np.random.default_rng(0)

    def record(self, activity: Activity) -> Recording:
        runner, batches = self.runner, []
        for batch in runner.perform(activity):
            batches.append(batch)
            runner.show(share=min(runner.now / self.seconds, 0.99))
        recording = as_stored(batches)
        if np.diff(recording.time).max(initial=0) > LONGEST_GAP_S:
            raise ArmloopError(
                phrase(
                    "The link to the robot lost too many samples. Check its cable, close other "
                    "programs, and start again."
                )
            )
        return evenly(recording)

    def rest(self, seconds: float) -> Recording:
        batches, began = [], self.runner.now
        for batch in self.runner.perform(None):
            batches.append(batch)
            if self.runner.now >= began + seconds:
                break
        return as_stored(batches[len(batches) // 4 :])

    def traverse(self, targets: Plane, buzz: Plane | None = None) -> Recording:
        self.runner.carry(targets.item(0))
        recording = self.record(Traverse(self.runner.stage, targets, buzz))
        if len(recording.time) < len(targets) - 2 * LONGEST_GAP_S / self.runner.stage.tick_s:
            raise ArmloopError(HELD)
        return recording

    def shake(self, place: Vec, seconds: float, wave: Wave | None = None) -> Recording:
        """Shake as a session does, but under the set-up's force limit."""
        self.runner.carry(place)
        limit = SET_UP_LIMITS.force_N
        return self.record(Shake(self.runner.stage, place, seconds, limit, self.rng, wave))
