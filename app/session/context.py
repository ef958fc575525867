"""What every step of a running session works with."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from itertools import count

import numpy as np

from app.clinic.results import Assessment, Event, Result, Session
from app.engine.engine import Engine
from app.session.controls import Controls, Intent, Reply
from app.session.easing import Tuning
from app.session.journal import Journal
from app.session.plan import Plan
from app.session.recorder import Recorder
from app.session.runner import ActivityRunner


class Context:
    def __init__(
        self, plan: Plan, session: Session, engine: Engine, controls: Controls, journal: Journal
    ) -> None:
        self.plan = plan
        self.session = session
        self.journal = journal
        self.controls = controls
        self.runner = ActivityRunner(engine, plan.stage, controls, self.keep)
        self.rng = np.random.default_rng(plan.seed)
        self.kept_at: list[tuple[float, Result]] = []  # s since the run began
        # The steps that are not over, each with its place in the programme and its seconds.
        self.to_do = deque(zip(count(), plan.programme.steps, plan.seconds(), strict=False))
        self.resuming = False  # this step goes on with one that the therapist changed
        self.tuning = Tuning()
        self.on_tune: Callable[[Intent], None] | None = None  # an exercise changes speed or help
        self.answer: Reply | None = None  # the first since the question
        self.total_s = sum(plan.seconds())

    def keep(self, result: Result) -> None:
        self.session.add(result)
        self.journal.add(result)
        if isinstance(result, Assessment):
            self.plan.history.known |= result.gives
        if not isinstance(result, Event):  # so that a result which outlives a crash has its timing
            self.kept_at.append((self.runner.now, result))
            self.session = replace(self.session, timing=self.runner.timing)
            self.journal.update(self.session)

    def has_noted(self, text: str) -> bool:
        return any(event.text == text for event in self.session.events)

    def recorder(self, label: str, every_tick: bool = False) -> Recorder:
        return Recorder(self.journal, label, self.runner.stage.tick_s, every_tick)

    def advance(self, share: float, seconds_left: float | None = None) -> None:
        """Show how much of the present step is done."""
        this_step_s, *later = (seconds for _, _, seconds in self.to_do)
        seconds_left = (1 - share) * this_step_s if seconds_left is None else seconds_left
        self.runner.show(
            share=max(1 - ((1 - share) * this_step_s + sum(later)) / self.total_s, 0.0),
            seconds_left=seconds_left,
            total_left_s=seconds_left + sum(later),
        )
