"""The loop that runs every exercise: its time, its recording, and the therapist's changes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

from app.clinic.programme import Step
from app.clinic.results import EventKind
from app.clinic.therapy import Therapy
from app.control.activities.base import Activity
from app.control.plane import clamped
from app.engine.samples import Samples
from app.session.context import Context
from app.session.controls import Intent
from app.session.recorder import Recorder
from app.session.tiring import Tiring

SPEED_STEP, HELP_STEP = 1.2, 0.1


class ExerciseLoop(ABC):
    """A subclass says what is played. `tired` is the count and the fall that `Tiring` takes."""

    tired: tuple[int, float]

    def __init__(self, context: Context, step: Step, recorder: Recorder, total_s: float) -> None:
        self._context, self._runner, self._recorder = context, context.runner, recorder
        self._step, self._total_s, self._spent_s = step, total_s, 0.0
        self._exercise = Therapy.of(context.plan.prescription).exercise_in(step)
        self._tiring = Tiring(context.runner, *self.tired)
        self._tuning, context.on_tune = context.tuning, self._tune

    def run(self) -> None:
        try:
            self._runner.attempt(self._play)
        finally:  # also after a stop or a swap
            self._keep_unfinished()

    @abstractmethod
    def _play(self) -> None:
        """Start, or go on after a pause."""

    def _keep_unfinished(self) -> None:  # noqa: B027
        """Store what was done since the last result, if that counts."""

    @abstractmethod
    def _speeds(self) -> tuple[float, float]:
        """Return the least and the most that the step's own speed may be multiplied by."""

    @abstractmethod
    def _help_can_change(self) -> bool: ...

    @abstractmethod
    def _take_up_tuning(self, speed_changed: bool) -> str:
        """Act on the therapist's change, and return the sentence that records it."""

    @property
    def _speed(self) -> float:
        return clamped(self._tuning.speed, *self._speeds())

    def _advance(self) -> None:
        self._context.advance(min(self._spent_s / self._total_s, 1.0))

    def _watch(
        self, activity: Activity | None, seconds: float = math.inf, recorded: bool = True
    ) -> Iterator[Samples]:
        """Yield the activity's samples, for at most that long, and count their time."""
        end = self._spent_s + seconds
        for batch in self._runner.perform(activity):
            self._spent_s += len(batch) * self._runner.stage.tick_s
            if activity and recorded:
                self._recorder.add(batch)
            self._advance()
            yield batch
            if self._spent_s >= end:
                return

    def _tune(self, intent: Intent) -> None:
        tuning, of_speed = self._tuning, intent in (Intent.FASTER, Intent.SLOWER)
        if of_speed:
            factor = SPEED_STEP if intent is Intent.FASTER else 1 / SPEED_STEP
            tuning.speed = clamped(self._speed * factor, *self._speeds())
        elif intent in (Intent.MORE_HELP, Intent.LESS_HELP) and self._help_can_change():
            more = HELP_STEP if intent is Intent.MORE_HELP else -HELP_STEP
            tuning.help = round(clamped(tuning.help + more, -1.0, 1.0), 2)
        else:
            return
        self._tiring = Tiring(self._runner, *self.tired)  # the task has changed
        self._runner.note(EventKind.CONTROL, self._take_up_tuning(of_speed))
